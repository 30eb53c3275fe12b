"""What spreadsheets, exports and people put where there is no value."""

import re

from orchestrator.inputs.tables.cells import bare
from orchestrator.inputs.tables.languages import plain

NOTHING = {"-", "\u2013", "\u2014", "NULL", "00.00.0000", "0000-00-00"}  # read as an empty cell
# Excel translates its errors. Most end in ! or ?, and those for #N/A are listed. Ids like #12 and #A are none.
_ERROR = re.compile(
    r"#[¡¿]?[^\W\d][\w/. ]*[!?]|#[^\W\d]\.?/[^\W\d]\.?|#{3,}"
    r"|#(?:NV|NA|N\.A\.|YOK|HIÁNYZIK|NENÍ_K_DISPOZICI|NEDOSTUPNÝ|GETTING_DATA|ERROR|FEHLER|ERREUR|ERRORE|ERRO)"
    r"|(?:Err|Fehler|Errore?|Erro) ?:\d{3}",
    re.IGNORECASE,
)
_WORDS = re.compile(
    r"0+|n[acdv]|ka|s[dno]|xxx?|tb[acd]|todo|nan|nat|nil|null|none|no|nothing|false|blank|empty|missing|unknown"
    r"|undefined|unassigned|not(?:applicable|available|assigned|set|defined)|nofamily"
    r"|kein(?:e|er)?|keineangabe|ohne|leer|unbekannt|entfallt|nichtzugeordnet|falsch"
    r"|aucune?|vide|inconnue?|neant|sansobjet|faux"
    r"|nessun[ao]?|vuot[ao]|sconosciut[ao]|falso"
    r"|ningun[ao]|vaci[ao]|enblanco|desconocid[ao]|noaplica"
    r"|nenhuma?|vazi[ao]|embranco|desconhecid[ao]"
)


def is_error(text: str) -> bool:
    """Whether the text is a spreadsheet's error in any language, such as #N/A, #N/D or #¡VALOR!."""
    return _ERROR.fullmatch(text) is not None


def is_placeholder(name: str) -> bool:
    """Whether a name says only that there is none, as n/a, None and ? do. A lookup of an empty cell gives 0."""
    word = plain(bare(name))
    return not word or is_error(name) or _WORDS.fullmatch(word) is not None


def could_be_a_code(name: str) -> bool:
    """Whether a name such as 0, NC or SD may be a plant's own code, even if it looks like a placeholder."""
    return name.isdecimal() or (name.isalpha() and len(name) <= 2)
