"""What the heading of a column says about it, and what it told the voters."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache

from fairseat.model.ballots import Kind
from fairseat.model.plan import Layout, ReadPlan, Role
from fairseat.reading.cells import ORDINAL, ordinal_value
from fairseat.reading.problems import MOST_COLUMNS
from fairseat.text.names import fold


def vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


ID = vocabulary("id ids uuid guid code token number num no nr index idx key serial seq")
# People who may be the voters or the candidates.
PERSON = vocabulary("member participant person delegate student")
VOTER = PERSON | vocabulary(
    "voter user respondent ballot judge juror reviewer rater customer elector reader uid cvr "
    "response wahler electeur votant votante stimmzettel bulletin"
)
CANDIDATE = vocabulary(
    "candidate candidates cand nominee applicant item movie film book product project proposal "
    "option alternative song track artist game paper entry anime business joke isbn asin iid "
    "kandidat kandidatin kandidierende candidat candidato kandidaat kandydat"
)
NAME = vocabulary("name names title label nom titre nombre nome naam titel nazwa")
SCORE = vocabulary(
    "rating ratings rate score scores points point pts stars star utility punkte bewertung "
    "bewerten notez puntos"
)
RANK = vocabulary(
    "rank ranks ranking rankings ranked order rang rangfolge reihenfolge classez classement ordena"
)
APPROVAL = vocabulary(
    "approve approves approved approval approvals select selected selection selections choose "
    "chosen pick picks tick check support supported choisissez cochez wahlen elige"
)
COUNT = vocabulary(
    "count counts votes voters ballots frequency freq multiplicity copies tally anzahl stimmen "
    "voix votos voti stemmen"
)
TOTAL = vocabulary("total totals sum summe gesamt totaal totale somme suma")
_WEIGHT = vocabulary("weight weights wt shares power gewicht stimmgewicht poids peso")
_TIME = vocabulary(
    "time timestamp date datetime ts created updated submitted modified duration zeitstempel "
    "datum zeit horodateur horodatage heure fecha tijdstempel"
)
_REMARK = vocabulary(
    "comment comments feedback remark remarks suggestions kommentar bemerkung bemerkungen "
    "commentaire commentaires comentario comentarios"
)
_COMMENT = _REMARK | vocabulary("notes description bio biography")
_CONTACT = vocabulary("email mail username phone ip address adresse signature confirmation")
_TRACKING = vocabulary(
    "precinct batch tabulator scanner scan record row session poll survey submission remade "
    "imprinted unnamed timezone latitude longitude channel reference"
)
CONTEST = vocabulary("contest race office election")
# Posts that are filled by a vote. A delegate or a director may as well be the voter.
OFFICE = vocabulary(
    "chair chairman chairwoman chairperson president vice deputy treasurer secretary auditor "
    "auditors captain mayor speaker convenor convener vorsitz vorsitzende vorsitzender prasident "
    "prasidentin kassenwart kassenprufer schatzmeister schriftfuhrer presidente tresorier "
    "tresoriere secretaire tesorero tesorera secretario secretaria voorzitter penningmeester"
)
_BESIDE_AN_OFFICE = vocabulary("co general honorary board club new next r in innen")
_FOR_AN_OFFICE = vocabulary(
    "vote votes elect election choice candidate should shall want wahl soll"
)
TRAIT = vocabulary(
    "age sex gender region district ward county city country state zip postcode location "
    "income education department faculty branch section language neighborhood neighbourhood "
    "box style status progress finished year group alter geschlecht sexe"
)
_FILLER = vocabulary(
    "of the your my at on in by de der start end completion last first full cast vote voting "
    "type position computer household census level portion counting taken seconds recorded "
    "membership unique what is which any other additional range postal recipient external data "
    "distribution set"
)
_BESIDE_A_WORD = ID | NAME | _FILLER


class Topic(Enum):
    """What a heading is about, if not the votes."""

    ID = auto()
    TIME = auto()
    COMMENT = auto()
    TRACKING = auto()
    TRAIT = auto()
    WEIGHT = auto()
    TOTAL = auto()


_TOPICS = [
    (Topic.COMMENT, _COMMENT | {"note"}),
    (Topic.TIME, _TIME),
    (Topic.WEIGHT, _WEIGHT | COUNT),
    (Topic.TOTAL, TOTAL | {"average", "mean", "percent", "percentage"}),
    (Topic.TRACKING, _TRACKING | CONTEST),
    (Topic.TRAIT, TRAIT),
    (Topic.ID, ID | VOTER | NAME | _CONTACT),
]
_BOOKKEEPING = _FILLER.union(*(known for _, known in _TOPICS))
_ANY = _BOOKKEEPING.union(
    CANDIDATE,
    SCORE,
    RANK,
    APPROVAL,
    vocabulary("choice party attribute value min max feature category"),
)


@lru_cache(maxsize=2 * MOST_COLUMNS)
def words(heading: str) -> tuple[str, ...]:
    """The words in lower case and without accents: "movieId" and "Movie ID" are the same."""
    plain = heading
    if not heading.isascii():
        spread = unicodedata.normalize("NFKD", heading)
        plain = "".join(char for char in spread if not unicodedata.combining(char))
    plain = re.sub(r"(?i)\be[- ]?mail", "email", re.sub(r"['’]s\b", "", plain))
    found = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).lower())
    parts: list[str] = []
    for word in found:
        stem = word.removesuffix("id")
        is_joined = stem != word and (stem in VOTER or stem in CANDIDATE or stem in _TRACKING)
        parts.extend([stem, "id"] if is_joined else [word])
    return tuple(parts)


def mentions(heading: str, known: frozenset[str]) -> bool:
    return not known.isdisjoint(words(heading))


def says_only(heading: str, known: frozenset[str]) -> bool:
    """Whether the heading is such a word, at most with "id", "name" and the like beside it."""
    return mentions(heading, known) and set(words(heading)) - known <= _BESIDE_A_WORD


def asks_for_an_office(heading: str) -> bool:
    """As "Chair" and "Who should be chair?" do, but not "Your chair" or "Bo (chair)"."""
    if grid_parts(heading) or not mentions(heading, OFFICE):
        return False
    others = {word for word in words(heading) if not word.isdecimal()} - OFFICE
    is_bare = others <= (_BESIDE_AN_OFFICE | _BESIDE_A_WORD) - {"your", "my"}
    return is_bare or mentions(heading, _FOR_AN_OFFICE | APPROVAL)


def is_familiar(heading: str) -> bool:
    """Whether this is a word that tables use as a heading, and hardly as data."""
    found = [word for word in words(heading) if not word.isdecimal()]
    if len(found) < len(words(heading)) and CANDIDATE.issuperset(found):
        return False  # "Candidate 1" is a name
    is_known = _ANY.issuperset(found) and not _FILLER.issuperset(found) and found != ["no"]
    return is_known or (len(heading) < 200 and rank_in(heading) is not None)


@lru_cache(maxsize=2 * MOST_COLUMNS)
def topic_of(heading: str) -> Topic | None:
    """The topic of a heading that has no words but those of bookkeeping."""
    found = set(words(heading))
    if heading == "#" or heading.startswith("Unnamed: "):
        return Topic.ID
    if found == {"n"}:
        return Topic.WEIGHT
    # On their own these head a referendum's answer, or the ballot itself.
    if not found <= _BOOKKEEPING or found in ({"no"}, {"ballot"}, {"response"}):
        return None
    if "id" in found and found.isdisjoint(_TRACKING | CONTEST | TRAIT):
        return Topic.ID
    return next((topic for topic, known in _TOPICS if found & known), None)


@lru_cache(maxsize=2 * MOST_COLUMNS)
def likely_topic(heading: str) -> Topic | None:
    """As `topic_of`, but one telling word is enough, as in "Any comments on the vote?"."""
    if topic := topic_of(heading):
        return topic
    found = words(heading)
    is_remark = mentions(heading, _REMARK) or found[:1] == ("why",)
    if mentions(heading, APPROVAL | RANK | {"vote", "rate"}) and len(found) > 3 and not is_remark:
        return None
    if mentions(heading, _COMMENT) or is_remark or found[:2] == ("anything", "else"):
        return Topic.COMMENT
    if mentions(heading, _CONTACT) or (len(found) > 1 and found[-1] in ID):
        return Topic.ID
    return Topic.ID if found[-2:] == ("your", "name") else None


_NUMERALS = [
    "one two three four five six seven eight nine ten eleven twelve",
    "eine zwei drei vier fünf sechs sieben acht neun zehn elf zwölf",
    "un deux trois quatre cinq six sept huit neuf dix onze douze",
    "uno dos tres cuatro cinco seis siete ocho nueve diez once doce",
]
_NUMBERS = {word: n for words in _NUMERALS for n, word in enumerate(words.split(), 1)}
_ROMAN = "i,ii,iii,iv,v,vi,vii,viii,ix,x,xi,xii"
_SPELT = _NUMBERS | {word: n for n, word in enumerate(_ROMAN.split(","), 1)}
_RANK_WORD = (
    r"(?:rank(?:ing)?|choice|pref(?:erence)?|place|position|priority|rang|platz|wahl|choix"
    r"|pr[eé]f[eé]rence|opci[oó]n|keuze)"
)
_NUMBER = r"(?P<rank>\d{1,4})(?![-.]?\d)"
_RANK_PATTERNS = [
    re.compile(rf"(?<![^\W_]){pattern}", re.IGNORECASE)
    for pattern in (
        rf"(?P<rank>{ORDINAL})[\W_]*{_RANK_WORD}",
        rf"{_RANK_WORD}[ _#.:\[(-]*(?:no\.? ?)?{_NUMBER}(?:st|nd|rd|th)?",
        rf"{_RANK_WORD}[ _#.:\[(-]+(?P<rank>{'|'.join(_SPELT)})(?=\W*$|[\])])",
        rf"(?<![-.]){_NUMBER}[ ._]*{_RANK_WORD}",
        rf"(?:^|(?<=\[))(?P<rank>{ORDINAL})(?=$|\]$)",
    )
]


@lru_cache(maxsize=2 * MOST_COLUMNS)
def rank_in(text: str) -> tuple[int, str] | None:
    """The rank in text such as "Mayor, 2nd choice" or "rank2", and the text around it."""
    for pattern in _RANK_PATTERNS:
        if found := pattern.search(text):
            rank = _SPELT.get(found["rank"].lower()) or ordinal_value(found["rank"])
            return rank, f"{text[: found.start()]} {text[found.end() :]}"
    return None


def grid_parts(heading: str) -> tuple[str, str] | None:
    """The question and the row of a form's grid, from "Question [Row]" or "Question!!Row"."""
    question, mark, row = heading.partition("!!")
    if mark and question and row[:1].isalnum():
        return question, row
    opening = last_bracket(heading, "[]")
    return None if opening is None else (heading[:opening].strip(), heading[opening + 1 : -1])


def last_bracket(text: str, pair: str) -> int | None:
    """Where the bracket opens that closes at the end of `text`."""
    depth = 0
    for at in reversed(range(len(text)) if text.endswith(pair[1]) else ()):
        depth += (text[at] == pair[1]) - (text[at] == pair[0])
        if depth == 0:
            return at
    return None


def is_series(names: Sequence[str]) -> bool:
    """Whether the names differ only in a number or a last letter, as Judge 1 and Judge 2 do."""
    wordings = {re.sub(r"\d+|(?<= )[a-z]$", "0", name.lower()) for name in names}
    return len(names) > 1 and len(wordings) == 1


_BEFORE = (
    r"up to|at most|no[t]? more than|max(?:imum|imal)?\.?(?: of| de)?:?"
    r"|(?:vote for|choose|select|pick|tick|rank)(?: your| the)?(?: top)?"
    r"|bis zu|höchstens|jusqu['’]à|au plus|hasta|máximo(?: de)?|fino a|massimo|maximaal"
)
_NOT_A_LIMIT = r"(?![.,]\d| ?%| (?:or more|to|-|stars?|points?|words?|years?)\b|-\d)"
_LIMIT = re.compile(rf"\b(?:{_BEFORE}) \(?(\d{{1,3}}|{'|'.join(_NUMBERS)})\b{_NOT_A_LIMIT}")


def most_marks_asked(plan: ReadPlan) -> int | None:
    """The limit that the heading of every column of votes states, or else the title."""
    columns = plan.with_role(Role.VOTES)
    # Several columns of lists are several questions, each with a limit of its own.
    if plan.kind is Kind.SCORES or (plan.layout is Layout.LISTS and len(columns) > 1):
        return None
    first = _limit_in(columns[0].heading)
    if first and all(_limit_in(column.heading) == first for column in columns):
        return first
    return _limit_in(plan.title or "")


def _limit_in(text: str) -> int | None:
    found = [_NUMBERS.get(number) or int(number) for number in _LIMIT.findall(fold(text))]
    return max(found, default=None)
