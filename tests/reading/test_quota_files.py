from fractions import Fraction

import pytest

from fairseat import InputError, read_candidates, read_population, read_quotas
from tests.reading.files import xlsx

PLAIN = ["gender=F:1..2", "party=Grün:..1"]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("attribute,value,min,max / gender,F,1,2 / party,Grün,,1", PLAIN),
        ("Rules /  / Max ;Min;Value;Attribute / 2,0;1;F;gender /  / 1;;Grün;party / ;;;", PLAIN),
        ("category,name,min,max,min_flex / gender,F,1,2,0 / party,Grün,,1,0", PLAIN),
        ("feature\tvalue\tmin\tmax\ngender\tF\t1\t2\nparty\tGrün\t\t1".encode("utf-16"), PLAIN),
        ("group,min,max / gender=F,1,2 / party=Grün,,1", PLAIN),
        ("attribute,value,min,max / party,*,,40% / tag,R&D,1,", ["party=*:..40%", 'tag="R&D":1..']),
        ("group,min,max / party:proportional,,", ["party:proportional"]),
        ("attribute,value,seats / gender,F,3", ["gender=F:3"]),
        (
            xlsx(Notes=[["Draft"]], Q=[["group", "min", "max"], ["a=b", 0.4, 1], ["a=c", 0, 1]]),
            ["a=b:40%..100%", "a=c:0..1"],
        ),
    ],
    ids=range(9),
)
def test_quotas(folder, content, expected):
    assert list(map(str, read_quotas(folder.write(content)))) == expected


def test_the_candidates_vouch_for_the_code_page(folder):
    candidates = read_candidates(folder.write("name,region / Ada,Plzeň", "candidates.csv"))
    path = folder.write("attribute,value,min,max\nregion,Plzeň,1,".encode("cp1250"))
    assert read_quotas(path, candidates)[0].group == "region=Plzeň"


def test_no_bad_row_is_skipped(folder):
    rows = ["gender,F,3,1", "gender,,1,2", "gender,M,x,", ",M,1,1", "age,65+,-1,", "age,old,1.5,"]
    with pytest.raises(InputError) as raised:
        read_quotas(folder.write(" / ".join(["attribute,value,min,max", *rows]), "quotas.csv"))
    places = [line.split(":")[0].strip() for line in str(raised.value).split("\n")[1:]]
    assert places == [f"quotas.csv, row {row}" for row in range(2, 8)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gender,F,1,2 / gender,M,1,2", "the header must be"),
        ("attribute,value,min,mx / gender,F,1,2", '"mx" is not understood'),
        ("attribute,value,min,max,max / gender,F,1,2,3", '"max" is not understood'),
        ("attribute,value,min,max / ", "no quotas"),
        ("attribute,value,min,max / gender,F,1,2 / Total,,1,2", "row 3: this is no quota"),
        ("group,min,max" + " / a=b,1,2" * 100_001, "limit of 100,000"),
    ],
    ids=range(6),
)
def test_refused(folder, text, message):
    with pytest.raises(InputError, match=message):
        read_quotas(folder.write(text))


@pytest.mark.parametrize(
    "text",
    [
        "attribute,value,population / region,North,1200 / Region,South,7.5",
        "region;inhabitants / North;1'200 / South;7,5 / Total;1207,5",
        "count,region / 1200,North / 7.5,South",
    ],
)
def test_population(folder, text):
    expected = {"region": {"North": 1200, "South": Fraction(15, 2)}}
    assert read_population(folder.write(text)) == expected


def test_bad_population(folder):
    with pytest.raises(InputError, match=r"(?s)row 3.*also in row 2.*row 4.*negative"):
        read_population(folder.write("region,count / North,1 / north,2 / South,-1"))
