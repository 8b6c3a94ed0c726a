"""What the words around a formula say of it, in English, French, German and Spanish."""

import re
import unicodedata

_ASSUMPTIONS = {
    "udd": r"\b(udd|dud|dum|ddu|udm)\b|uniform\w* (distribut\w+ )?(of )?(death|decrement)"
    r"|deaths (are|is|being|occur) (\w+ )?uniform|uniformly distributed (over|within|between|in)"
    r"|(distribution|repartition) uniforme des? deces|deces (sont )?(\w+ )?uniform"
    r"|gleichverteil|gleichmassig\w* verteil|distribucion uniforme de (las? |los )?(muert|fallec)"
    r"|linear\w* interpol|interpola\w+ lineai?|muertes (\w+ ){0,2}uniform",
    "constant": r"constant force(?! of interest)|force of mortality (\w+ ){0,4}constant"
    r"|\b(cfm?|fc)\b"
    r"|constant (hazard|mortality|intensit)|exponential\w* (distribut|law|interpol|lifetime|model)"
    r"|force (de mortalite )?(est )?constante|(loi|interpolation) exponentielle"
    r"|konstante\w* (sterb|ausscheide|intensit)|sterb\w+ (ist )?konstant|exponentialverteil"
    r"|fuerza (de mortalidad )?(es )?constante|(ley|distribucion|interpolacion) exponencial",
    "balducci": r"balducci|hyperboli|hiperbolic|harmonic interpol",
    "de_moivre": r"moivre|\bdml\b|uniform (law|lifetime|distribution(?! of d))|loi uniforme",
    "gompertz": r"gompertz",
    "makeham": r"makeham",
    "weibull": r"weibull",
    "no_interest": r"(zero|no|without) (rate of )?interest"
    r"|interest (rate )?(is|of|equals?) (zero|0\b(?![.,]\d))"
    r"|sans interet|(taux|interet) (\S+ )?nul|ohne (zins|verzins)"
    r"|zinslos|sin interes|interes (cero|nulo)",
}
_APPROXIMATE = re.compile(
    r"approx|aprox|woolhouse|euler.maclaurin|naher|ungefahr|roughly|approche|environ\b|estimat"
    r"|claims? acceleration|trapez|simpson|taylor|first.order"
)
_SUPPOSING = re.compile(
    r"\b(if|when|whenever|suppose|supposing|assume|assuming|let|given|set|setting|put|define"
    r"|defining|such that|unless|whether|solve|solving|solves|require|requires|condition"
    r"|si|soit|soient|lorsque|supposons|posons|tel(le)? que|wenn|falls|sei|seien|setze\w*|gegeben"
    r"|sea|sean|cuando|supon\w+|dado|tal que)"
    r"( that| que| we have| on a)?[\s:,]*((\$[\s,]*)+(and|et|und|y)\s*)*$"
)
_CONDITIONAL = re.compile(
    r"\b(if|when|whenever|assum\w+|suppos\w+|provided|special case|in (this|that|the) case|only"
    r"|si|lorsque|hypothese|wenn|falls|annahme|cuando|supuesto|supon\w+)\b(?![\s,:]*\$)"
)
_QUALIFYING = re.compile(
    r"\$[ ,(]*(times|plus|minus|multiplied|divided|fois|mal|por|up to|except|apart|but|instead)\b"
    r"|\b(at|with|using|au|avec|zum|mit|a la|con) (\w+ ){0,3}"
    r"(double|twice|force of interest|rate|interest|taux|zins\w*|tasa)\b"
    r"|(evaluated|calculated|computed|valued) (at|with|using|on)\b"
)
_DENYING = re.compile(
    r"\b(not (true|correct|hold|the case|write|have|equal|imply|generally|necessarily)"
    r"|false|wrong\w*"
    r"|incorrect\w*|mistakes?|errone\w+|(common|an|the) error|typo|misprint|tempting|naive\w*|trap"
    r"|pitfall|n't (true|hold|write)|never|faux|fausse|erreur|n'a pas|falsch\w*|fehler|gilt nicht"
    r"|nicht gilt|fals[oa]|no (es cierto|se cumple)|which of the following|disprove)\b"
)
_EXERCISE = re.compile(
    r"\b(exerci\w+|problems?|problemes?|problemas?|questions?|quiz|examples?|exemples?|ejemplos?"
    r"|ejercicios?|aufgaben?|ubung\w*|beispiel\w*|homework|you are given)\b"
)
_SOLUTION = re.compile(r"\W*(solution|answer|losung|solucion|reponse|respuesta|proof|step)")
_DEPENDENCE = re.compile(
    r"common shock|copula|(?<!in)(?<!un)(dependen|dependan|abhangig)|choc commun"
)


def folded(text: str) -> str:
    """In small letters, without accents, and with single spaces."""
    text = unicodedata.normalize("NFKD", text.casefold().replace("’", "'"))
    return " ".join("".join(c for c in text if not unicodedata.combining(c) and c != "*").split())


def assumptions_in(text: str) -> tuple[str, ...]:
    """The standard assumptions that it names, the last one first."""
    text = folded(text)
    places = {
        name: found.start()
        for name, words in _ASSUMPTIONS.items()
        for found in re.finditer(words, text)
    }
    return tuple(sorted(places, key=lambda name: -places[name]))


def last_sentence(text: str) -> str:
    return re.split(r"(?<=[^\W\d]{2}|[$)].|.[$)])[.!?]\s+(?=[^a-z])", text)[-1]


def opens_a_sentence(before: str) -> bool:
    """Whether a sentence begins between the last formula and this one."""
    return re.search(r"[.!?]\s|^\s*[A-Z]", before.rpartition("$")[2]) is not None


def first_sentence(text: str) -> str:
    return re.split(r"[.!?]\s", text)[0]


def is_approximate(text: str) -> bool:
    return _APPROXIMATE.search(folded(text)) is not None


def is_supposing(before: str) -> bool:
    """Whether these words lead to something taken as given."""
    return _SUPPOSING.search(folded(before)[-120:]) is not None


def is_passing(before: str) -> bool:
    """Whether they suppose something only for the moment, as "if" does and "let" does not."""
    return (
        re.search(r"\b(if|when|for|si|lorsque|pour|wenn|falls|fur|cuando|para) ?$", folded(before))
        is not None
    )


def is_conditional(text: str) -> bool:
    """Whether it makes a condition in words."""
    return _CONDITIONAL.search(folded(text)) is not None


def is_assuming(text: str) -> bool:
    return (
        re.search(r"assum|suppos|hypothes|annahme|angenommen|supuesto|supon", folded(text))
        is not None
    )


def is_qualified(sentence: str) -> bool:
    """Whether the words after a formula change its meaning, as "at twice the force" does."""
    return _QUALIFYING.search(folded(sentence)) is not None


def is_denying(text: str) -> bool:
    return _DENYING.search(folded(text)) is not None


def is_exercise(text: str) -> bool:
    return _EXERCISE.search(folded(text)) is not None


def is_solution(heading: str) -> bool:
    return _SOLUTION.match(folded(heading)) is not None


def names_dependence(text: str) -> bool:
    return _DEPENDENCE.search(folded(text)) is not None
