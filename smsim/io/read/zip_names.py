"""The names of files in a ZIP, which each system's program writes in its own way."""

import unicodedata
import zipfile
from contextlib import suppress

UTF8_FLAG = 0x800  # without it, Python reads a name as code page 437
#: Windows writes names in the code page of its own language, and does not say which that is.
CODE_PAGES = (
    *("cp850", "cp852", "cp857", "cp775", "cp737", "cp855", "cp866", "cp862", "cp720"),
    *("cp874", "cp932", "cp936", "cp949", "cp950", "cp1250", "cp1251", "cp1252"),
)


def usual_spelling(name: str) -> str:
    """With / between folders, and a letter and its accent as one character. macOS uses two."""
    return unicodedata.normalize("NFC", name.replace("\\", "/"))


def is_clutter(name: str) -> bool:
    """Whether it is one of the hidden files that macOS and Windows add to a folder or a ZIP."""
    *folders, last = name.split("/")
    hidden = last.startswith("._") or last in (".DS_Store", "Thumbs.db", "desktop.ini")
    return hidden or "__MACOSX" in folders


def tidy_names(archive: zipfile.ZipFile) -> None:
    """Give each member the usual spelling of its name, and take clutter off the list."""
    for entry in archive.filelist:
        if not entry.flag_bits & UTF8_FLAG:
            with suppress(UnicodeError):  # macOS writes UTF-8, but does not set the flag
                entry.filename = entry.filename.encode("cp437").decode("utf-8")
        entry.filename = usual_spelling(entry.filename)
    archive.filelist = [entry for entry in archive.filelist if not is_clutter(entry.filename)]
    archive.NameToInfo = {entry.filename: entry for entry in archive.filelist}


def members_called(archive: zipfile.ZipFile, folder: str, name: str) -> list[zipfile.ZipInfo]:
    """The members of that name. `folder` is as the archive spells it, and ends in / or is empty."""
    name = usual_spelling(name)
    if found := [entry for entry in archive.filelist if entry.filename == folder + name]:
        return found
    spellings = set()
    for code_page in CODE_PAGES:
        with suppress(UnicodeError):
            spellings.add(folder + usual_spelling(name.encode(code_page).decode("cp437")))
    unflagged = [entry for entry in archive.filelist if not entry.flag_bits & UTF8_FLAG]
    return [entry for entry in unflagged if entry.filename in spellings]
