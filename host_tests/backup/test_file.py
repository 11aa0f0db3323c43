"""The backup file, as it comes back from editors, mail and bad disks."""

import random

import pytest

from backup.spares import SAMPLE, assert_commissioned, tocsin
from tocsin_host.backup.file import Backup, encode, load
from tocsin_host.errors import UserError

TEXT = SAMPLE.read_text()


def test_the_sample_of_version_1_makes_a_working_panel(spare):
    assert tocsin("restore", SAMPLE, "--state", spare.path).exit_code == 0
    assert_commissioned(spare.start())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_an_editor_does_no_harm(file, encoding):
    file.write_bytes((TEXT.replace("\n ", "\r\n\t") + "\r\n\x1a").encode(encoding))
    assert load(file) == load(SAMPLE)


def test_nor_does_the_mail_around_it(file):
    file.write_text(f"Here is line B:\n{TEXT}\nRegards, Anna\n")
    assert load(file) == load(SAMPLE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("[1]", "not a file from"),
        ("number,line1", "not a file from"),
        (TEXT[:-200], "cut short"),
        (TEXT.replace("9600", "4800"), "checksum is wrong"),
        (TEXT.replace('"version": 1', '"version": 2', 1), "Update Tocsin"),
        (TEXT + " " * 2_000_000, "over 2 MB"),
    ],
    ids=lambda it: it[:12],
)
def test_a_bad_file_is_refused_before_anything_is_touched(file, tmp_path, text, message):
    file.write_text(text)
    assert message in tocsin("restore", file, "--state", tmp_path / "new").output
    assert not (tmp_path / "new").exists()


def test_a_panel_of_a_later_release(file):
    saved = load(SAMPLE)
    file.write_bytes(encode(Backup(saved.config | {"panel": "later"}, saved.image, saved.made)))
    assert "Update Tocsin" in tocsin("restore", file).output


def test_no_wrong_byte_is_misread(file):
    chance = random.Random(1)
    whole = load(SAMPLE)
    for _ in range(500):
        data = bytearray(TEXT.encode())
        data[chance.randrange(len(data))] = chance.randrange(256)
        file.write_bytes(data)
        try:
            found = load(file)
        except UserError:
            continue
        assert found == whole
