"""A guess at the Windows code page of a survey file.

Such a file has only a few words, too few for detectors that count letters: they read `Église` as `Čglise`.
So take the first language whose alphabet holds every letter.
"""

import re

_SYMBOLS = "°º′″’‘“”„–—−…±µ²³·×§№\xa0"
_ALPHABETS = {
    "cp1252": ["äöüß", "àâçèéêëîïôùûüœ", "áéíñóúüª", "àáâãçéêíóôõú", "àèéìòù", "åæøé", "åäöé"],
    "cp1250": ["áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ"],
    "cp1254": ["âçğıİîöşûü"],
    "cp1257": ["ąčęėįšųūž", "āčēģīķļņšūž", "äõöüšž"],
    "cp1251": ["абвгдеёжзийклмнопрстуфхцчшщъыьэюяґєіїўђјљњћџ"],
    "cp1253": ["αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώϊϋ"],
}
_NOT_LATIN = ("cp1251", "cp1253")
# Double-byte pages, each with the narrower set that holds its everyday characters.
_SCRIPTS = [
    ("cp949", "euc_kr", "[가-힣]+"),
    ("gbk", "gb2312", "[一-鿿　-〿！-～]+"),
    ("cp932", "shift_jis", "[一-鿿　-ヿ！-～]+"),
]
CHOICES = (*_ALPHABETS, *(page for page, _, _ in _SCRIPTS))


def guess(sample: bytes) -> str | None:
    """The likeliest code page, or None where not even the Western one decodes the sample."""
    for page, alphabets in _ALPHABETS.items():
        words = _foreign(sample, page)
        if words is None or any(word not in (word.lower(), word.upper(), word.capitalize()) for word in words):
            continue
        if page not in _NOT_LATIN and any(len(word) > 4 for word in words):
            continue
        if page in _NOT_LATIN and re.search(rb"[a-z\xb0\xb1\xb5\xb7][\xc0-\xff]|[\xc0-\xff][a-z]", sample):
            continue
        if any(set("".join(words)) <= set(letters + letters.upper()) for letters in alphabets):
            return page
    if not re.search(rb"[A-Za-z]{2}[\xc0-\xff][a-z]", sample):
        for page, everyday, script in _SCRIPTS:
            words = _foreign(sample, everyday)
            if words and all(re.fullmatch(script, word) for word in words):
                return page
    return None if _foreign(sample, "cp1252") is None else "cp1252"


def _foreign(sample: bytes, page: str) -> list[str] | None:
    """The runs of characters outside ASCII, without the symbols of the trade."""
    try:
        return re.findall(f"[^\x00-\x7f{_SYMBOLS}]+", sample.decode(page))
    except UnicodeDecodeError:
        return None
