"""From a transcription to a paper file and its tables, for an editor to complete."""
