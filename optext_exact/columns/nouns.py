"""The English nouns that tell what a column is about: a thing, a thing's relative, or an amount."""

from optext_exact.columns.headings import heading, words_in

PERSON = "person"


def _words(listed: str) -> frozenset[str]:
    return frozenset(listed.split())


_PEOPLE = _words(
    """user uid person people customer client member student pupil teacher author actor employee
    patient doctor player reader viewer listener visitor reviewer rater voter buyer shopper worker
    developer director respondent participant"""
)
_THINGS = _words(
    """item movie film book isbn song track artist album game product article paper page post video
    course class group club team event project company firm business store shop restaurant venue
    hotel tag topic genre recipe joke anime repo repository question drug disease gene order job
    skill app ad"""
)
_FIRMS = _words("company firm business")
_TRADERS = _words("customer client buyer")
_SUPERIORS = _words(
    "parent father mother manager mgr boss supervisor superior reports mentor advisor"
)
_RELATIVES = _SUPERIORS | _words(
    """child friend follower followee followed following follows contact partner spouse neighbor
    neighbour other related similar next previous prev predecessor successor prerequisite citing
    cited source src target tgt dst dest destination origin from to sender receiver recipient caller
    callee referrer coauthor opponent winner loser left right"""
)
"""A column so headed holds things of the same kind as the other end."""
_MEASURES = _words(
    """age amount count cnt n num qty quantity total sum freq frequency price salary income revenue
    size height duration delay flow volume grade mark level rank score rating weight tenure
    playcount abundance"""
)


def is_id(name: str) -> bool:
    """`user_id` or `movieId`, but not a bare `id`, which may number the rows."""
    words = words_in(name)
    return len(words) > 1 and "id" in (words[0], words[-1])


def _nouns(name: str) -> list[str]:
    """`userid` is `user`, as `user_id` is."""
    return [*words_in(name), heading(name).removesuffix("id")]


def is_relative(name: str) -> bool:
    return not _RELATIVES.isdisjoint(_nouns(name))


def is_superior(name: str) -> bool:
    """Each vertex of a tree has one, so the column before it has no repeat."""
    return not _SUPERIORS.isdisjoint(_nouns(name))


def kind_of(name: str) -> str | None:
    """`PERSON`, or the noun of another thing. The last noun counts, as in `movie_director`."""
    for noun in reversed(_nouns(name)):
        if noun in _PEOPLE:
            return PERSON
        if noun in _THINGS:
            return noun
    return None


def may_both_be_firms(names: list[str]) -> bool:
    """A company's customer may be a person, or another company."""
    nouns = {noun for name in names for noun in _nouns(name)}
    return bool(nouns & _FIRMS and nouns & _TRADERS)


def is_plural_heading(name: str) -> bool:
    word = heading(name)
    return word.endswith("s") and not word.endswith(("ss", "us", "is", "species"))


def is_measure(name: str) -> bool:
    """For a column of numbers. Under a plural such as `deals` they count something."""
    words = words_in(name)
    if not words or is_id(name):
        return False
    last = words[-1]
    if is_plural_heading(last) and not last.endswith("ids") and last[:-1] not in _RELATIVES:
        return True
    return last in _MEASURES or (len(words) > 1 and words[0] in ("n", "num", "total", "times"))
