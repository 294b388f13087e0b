"""Which layers of a GIS file are read."""

from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase

from docking.errors import InputError
from docking.ingest.columns.vocabulary import VOCABULARY, Kind, words
from docking.ingest.decode.geojson import Document
from docking.survey.cells import listed

_MOST_LISTED = 30


def content_of(layer: Document) -> str:
    """Such as "12 polygons"."""
    polygons, points = (sum(len(getattr(f, part)) for f in layer.features) for part in ("polygons", "points"))
    counts = [f"{n:,} {noun}{'s' * (n > 1)}" for n, noun in ((polygons, "polygon"), (points, "point")) if n]
    return ", ".join(counts) or "no polygon or point"


def chosen_layers(
    name: str, layers: Sequence[Document], kind: Kind | None, wanted: Sequence[str], fit: Callable[[Document], int]
) -> tuple[list[Document], tuple[str, ...]]:
    """Those that the user names, else the only one that fits the kind best. `fit` is 0 for one that cannot be it."""
    if len(layers) == 1:
        is_other = wanted and not any(_matching(layers, pattern) for pattern in wanted)
        return list(layers), (f"{name} has only the layer '{layers[0].layer}', which is read.",) if is_other else ()
    if wanted:
        for pattern in (pattern for pattern in wanted if not _matching(layers, pattern)):
            raise InputError(f"{name} has no layer '{pattern[:60]}'. Choose among (--layer): {_listing(layers)}.")
        names = {match for pattern in wanted for match in _matching(layers, pattern)}
        return [layer for layer in layers if layer.layer in names], ()
    what = kind or "positions"
    fits = [fit(layer) for layer in layers]
    if not any(fits):
        raise InputError(f"No layer of {name} can be the {what}. It has: {_listing(layers)}. Give another file.")
    usable = [layer for layer, its in zip(layers, fits, strict=True) if its]
    best = [layer for layer, its in zip(layers, fits, strict=True) if its == max(fits)]
    named = [layer for layer in usable if _is_named_for(layer, kind)]
    if len(best := named or best) > 1:
        raise InputError(
            f"{name} has several layers that could be the {what}: {_listing(usable)}. Choose one or more (--layer)."
        )
    left_out = _listing([layer for layer in layers if layer is not best[0]])
    return best, (f"{name}: the layer '{best[0].layer}' is read. Choose (--layer) to read others: {left_out}.",)


def _matching(layers: Sequence[Document], pattern: str) -> list[str]:
    names = [layer.layer for layer in layers]
    if pattern in names:
        return [pattern]
    return [name for name in names if fnmatchcase(name.casefold(), pattern.casefold().replace("[", "[[]"))]


def _is_named_for(layer: Document, kind: Kind | None) -> bool:
    """A name such as "stack zones" says nothing."""
    its = {word.removesuffix("s") for word in words(layer.layer)}
    telling = its & set(" ".join(VOCABULARY["layers"].values()).split())
    return bool(telling) and telling <= set(VOCABULARY["layers"].get(kind, "").split())


def _listing(layers: Sequence[Document]) -> str:
    return listed([f"{layer.layer[:60]} ({content_of(layer)})" for layer in layers], _MOST_LISTED)
