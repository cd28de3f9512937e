"""The two judges of a text layer."""

import codecs
import random

import pytest

from ocrmypdf_deskew_vote.model.geometry import Box
from ocrmypdf_deskew_vote.ocr.layer.nonsense import is_doubtful, is_refuted
from ocrmypdf_deskew_vote.ocr.words import Line, Word
from tests.scans import LINES, TEXT

RUSSIAN = "Мы получили ваше письмо и благодарим вас. Счёт будет оплачен до конца месяца."
CHINESE = (
    "我们已经收到您的来信，非常感谢。发票将在本月底之前支付，请把收据寄到公司的地址。谢谢合作。"  # noqa: RUF001
)
HEBREW = "קיבלנו את מכתבך ואנו מודים לך עליו. החשבונית תשולם עד סוף החודש הנוכחי."
WRITING = {
    "English": TEXT,
    "German": "Die Rechtsschutzversicherung schickt Ihnen die Abrechnung bis zum 3. März. " * 2,
    "Polish": "Dziękujemy za przesłanie faktury. Płatność zostanie wykonana w przyszłym dniu. " * 2,
    "Vietnamese": "Chúng tôi đã nhận được thư của bạn và sẽ thanh toán hóa đơn tháng này. " * 2,
    "Russian": RUSSIAN,
    "Chinese": CHINESE,
    "Hebrew": HEBREW,
    "Hindi": "हमें आपका पत्र मिल गया है। बिल का भुगतान इस महीने के अंत तक कर दिया जाएगा। " * 2,
    "numbers": "2024-03-01 1,204.50 -17.00 (3.5%) $88.10 12kg 07:45 4711/08 " * 3,
    "contents": "Preface .................... 3\nAccounts . . . . . . . . . . . . 17\n" * 3,
    "pangram": "The quick brown fox jumps over the lazy dog. " * 9,
    "short": "XK-17/b",
}
NONSENSE = {
    "upside down": "JaquunU adIOAU! YoueJg 49}}9| Jaded ‘Aepuow 4ap|O} p4odaJ BAIYDIe }UaWAed",  # noqa: RUF001
    "sideways": "a 5 | oe ee i g 3 = as S| 8 2 ae aa i 5 oO a eg iy cI FS & a al gl 5 e oo",
    "shifted": codecs.encode(TEXT, "rot13"),
    "glyph numbers": "".join(chr(ord(sign) - 29) for sign in TEXT),
    "private signs": "".join(chr(0xF000 + ord(sign)) for sign in TEXT),
    "wrong code page": RUSSIAN.encode("cp1251").decode("latin-1"),
    "spaces": " \n  \u00a0",
}


def reading(lines, confidence=0.95):
    box = Box(0, 0, 1, 1)
    return [Line(tuple(Word(word, box, confidence) for word in line.split())) for line in lines]


@pytest.mark.parametrize("name", WRITING)
def test_writing_is_not_doubted(name):
    assert not is_doubtful(WRITING[name])


@pytest.mark.parametrize("name", NONSENSE)
def test_nonsense_is_doubted_and_only_a_sure_reading_refutes_it(name):
    layer = NONSENSE[name]
    assert is_doubtful(layer)
    assert is_refuted(layer, reading(LINES))
    assert not is_refuted(layer, reading(LINES, 0.5))
    assert not is_refuted(layer, reading(LINES[:2]) + reading(LINES[2:], 0.5))
    assert not is_refuted(layer, reading(["invoice number"]))
    assert not is_refuted(layer, [])


def test_a_layer_in_another_script_that_is_not_upright_is_held_against_that_script_only():
    misread = CHINESE[::-1]
    assert is_doubtful(misread, upright=False)
    assert is_refuted(misread, reading([CHINESE]))
    assert not is_refuted(CHINESE, reading([" ".join(CHINESE)]))
    assert not is_refuted(CHINESE, reading(LINES))
    assert not is_doubtful(TEXT, upright=False)


def test_hebrew_may_be_stored_in_the_order_of_the_eye():
    assert not is_refuted(HEBREW[::-1], reading([HEBREW]))


def test_a_poor_reading_of_the_same_page_is_never_refuted():
    for seed in range(100):
        dice = random.Random(seed)
        rate, space = dice.uniform(0, 0.25), dice.choice([" ", "", "\n"])
        signs = (dice.choice("il1|{0oW~") if dice.random() < rate else sign for sign in TEXT)
        assert not is_refuted(space.join(signs), reading(LINES)), seed


def test_any_signs_can_be_judged():
    for seed in range(200):
        dice = random.Random(seed)
        top = dice.choice([0x80, 0x400, 0x3000, 0x110000])
        layer = "".join(chr(dice.randrange(top)) for _ in range(dice.randrange(200)))
        assert is_doubtful(layer, upright=False) >= is_doubtful(layer), seed
        assert not is_refuted(layer, reading([layer])), seed
