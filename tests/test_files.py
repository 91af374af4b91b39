import codecs

import pytest

from symrel.errors import InputError, LimitError
from symrel.files import path_beside, read_text, write_whole
from symrel.limits import Limits, using

TEXT = 'title = "Poincaré µ"\nmu = 1\n'


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_every_usual_way_of_saving_gives_the_same_text(tmp_path, encoding, ending):
    (tmp_path / "é a.toml").write_bytes(TEXT.replace("\n", ending).encode(encoding))
    assert read_text(tmp_path / "é a.toml") == TEXT


def test_a_stray_byte_does_not_garble_the_rest_of_a_file(tmp_path):
    (tmp_path / "a").write_bytes("λ₁ # ".encode() + "é".encode("cp1252"))
    assert read_text(tmp_path / "a") == "λ₁ # é"


def test_characters_pasted_from_a_pdf_become_plain(tmp_path):
    (tmp_path / "a").write_bytes("in\ufb02ow\u00a0=\u2009re\u00adpair\u200b".encode())
    assert read_text(tmp_path / "a") == "inflow = repair"
    (tmp_path / "a").write_bytes("\u202aa\u202c \u200d= 1\n\fb = '👩\u200d🔧'".encode())
    assert read_text(tmp_path / "a") == "a = 1\nb = '👩\u200d🔧'"


def test_a_soft_hyphen_that_may_be_a_minus_sign_is_kept(tmp_path):
    (tmp_path / "a").write_bytes("1 \u00ad p".encode())
    assert read_text(tmp_path / "a") == "1 \u00ad p"


def test_a_path_is_found_as_windows_or_a_mac_would_find_it(tmp_path):
    (tmp_path / "Parts").mkdir()
    (tmp_path / "Parts" / "mode\u0300le.SM").write_text("ctmc")
    assert read_text(path_beside(tmp_path / "paper.toml", "parts/mod\u00e8le.sm", [".sm"])) == "ctmc"


@pytest.mark.parametrize("data", [b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x81", codecs.BOM_UTF8 + b"\xff"])
def test_what_is_not_text_is_refused(tmp_path, data):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match="a: this is not a text file"):
        read_text(tmp_path / "a")


def test_a_missing_or_large_file_is_named(tmp_path):
    with pytest.raises(InputError, match="absent: the file cannot be read"):
        read_text(tmp_path / "absent")
    (tmp_path / "large").write_text("x" * 11)
    with using(Limits(file_bytes=10)), pytest.raises(LimitError, match=r"large: .*--limit file_bytes"):
        read_text(tmp_path / "large")


def test_a_reference_stays_in_or_below_the_folder(tmp_path):
    folder = tmp_path / "paper"
    (folder / "parts").mkdir(parents=True)
    for path in (folder / "parts" / "one.tex", folder / "notes.txt", tmp_path / "other.tex"):
        path.write_text("text")
    (folder / "away.tex").symlink_to(tmp_path / "other.tex")
    (folder / "disguised.tex").symlink_to(folder / "notes.txt")
    base = folder / "main.tex"
    assert path_beside(base, r"parts\one", [".tex"]) == folder / "parts" / "one.tex"
    for outside in ("../other.tex", str(tmp_path / "other.tex"), "away"):
        with pytest.raises(InputError, match="outside the folder"):
            path_beside(base, outside, [".tex"])
    for unsuitable in ("notes.txt", "disguised.tex", "absent"):
        with pytest.raises(InputError, match=r"there is no \.tex file"):
            path_beside(base, unsuitable, [".tex"])


def test_writing_replaces_a_file_but_never_an_input(tmp_path):
    path = tmp_path / "new" / "out.txt"
    write_whole(path, "old")
    write_whole(path, "λ")
    with pytest.raises(InputError, match="input file"):
        write_whole(tmp_path / "new" / ".." / "new" / "out.txt", "lost", inputs=[path])
    with pytest.raises(InputError, match="cannot be written"):
        write_whole(tmp_path / "new", "a folder is in the way")
    assert path.read_text(encoding="utf-8") == "λ"
    assert list(path.parent.iterdir()) == [path]
