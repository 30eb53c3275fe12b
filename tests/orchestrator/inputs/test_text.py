import pytest

from orchestrator.inputs import text
from orchestrator.inputs.text import decode_text, read_text
from solvers.errors import InputError
from solvers.model import limits


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_unicode_with_or_without_a_mark(encoding, mark):
    assert decode_text(f"{mark}{{ Müller €\r\nb\rc".encode(encoding)) == "{ Müller €\nb\nc"


def test_the_windows_code_page():
    assert decode_text("Müller €\x1a".encode("cp1252")) == "Müller €"


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \n", "empty"),
        (b"PK\x03\x04abc", "zip archive"),
        (bytes(range(256)), "binary"),
        (b"abc\x00\x01\x02", "binary"),
        (b"a\n\x81", "line 2: the text is not UTF-8"),
        (b"\xef\xbb\xbfa\n\xfc", "line 2: the file is marked as UTF-8"),
        ("abc".encode("utf-16")[:-1], "cut short"),
    ],
)
def test_what_is_not_text_is_refused(data, words):
    with pytest.raises(InputError, match=words):
        decode_text(data)


@pytest.mark.parametrize(
    ("name", "words"), [("absent", "no such file"), (".", "folder"), ("big/inner", "cannot be read"), ("big", "limit")]
)
def test_what_cannot_be_read_is_refused(tmp_path, monkeypatch, name, words):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10)
    (tmp_path / "big").write_text("x" * 11)
    with pytest.raises(InputError, match=words):
        read_text(tmp_path / name)


@pytest.mark.parametrize(("words", "code_page"), [("Партия", "cp1251"), ("制药工厂", "gbk"), ("ロット番号", "cp932")])
def test_another_code_page_is_not_taken_for_the_windows_one(words, code_page):
    with pytest.raises(InputError, match="save the file as UTF-8"):
        decode_text(words.encode(code_page))
    assert decode_text(words.encode(code_page), code_page) == words


@pytest.mark.parametrize("words", ["Größe äöüß", "«\xa0CAFÉ\xa0»", "„Maß“"])
def test_western_text_is_not_taken_for_another_code_page(words):
    assert decode_text(words.encode("cp1252")) == words


@pytest.mark.parametrize("operation", ['{"times": {"m": 1}}', '{"machine": "m"}'])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_json_may_be_as_large_as_its_operations_account_for(tmp_path, monkeypatch, operation, encoding):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10)
    monkeypatch.setattr(limits, "MAX_OPERATIONS", 3)

    def read(count, spaces=0):
        (tmp_path / "file").write_text(f'{{"list": [{operation * count}{" " * spaces}]}}', encoding)
        return read_text(tmp_path / "file")

    assert read(3).count(operation) == 3
    with pytest.raises(InputError, match="MB for 3 operations"):
        read(3, spaces=7000)
    with pytest.raises(InputError, match="more operations than the limit of 3"):
        read(4)


def test_changeovers_account_for_the_size_of_a_problem_file_up_to_their_own_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10)
    path = tmp_path / "problem.json"
    row = ", ".join(f'"family {number}": 30' for number in range(100))
    path.write_text('{"machines": [{"changeovers": {"first": {' + row + "}}}]}")
    assert text.read_bytes(path) == path.read_bytes()
    monkeypatch.setattr(limits, "MAX_CHANGEOVERS", 90)
    with pytest.raises(InputError, match="more changeovers than the limit of 90"):
        text.read_bytes(path)
