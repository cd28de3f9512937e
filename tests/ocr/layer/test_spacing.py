import pytest

from ocrmypdf_deskew_vote.ocr.layer.spacing import joins


@pytest.mark.parametrize(
    "pair",
    ["感谢 您", "です 。", "2024 年", "ภาษา ไทย", "ພາສາ ລາວ", "ភាសា ខ្មែរ", "မြန် မာ", "𠮷 野"],
)
def test_words_join_in_scripts_without_spaces(pair):
    assert joins(*pair.split(" "))


@pytest.mark.parametrize(
    "pair", ["two words", "12 34", "Linux 系统", "수도는 서울", "תודה רבה", " "]
)
def test_other_words_keep_their_space(pair):
    assert not joins(*pair.split(" "))
