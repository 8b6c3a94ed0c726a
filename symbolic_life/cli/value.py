def value() -> None:
    raise NotImplementedError
