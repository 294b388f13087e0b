"""Which layers of a GIS file are read."""

from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase

from docking.errors import InputError
from docking.ingest.columns.vocabulary import VOCABULARY, Kind, words
from docking.ingest.decode.geojson import Document
from docking.model.notice import Notice, refusal, warning
from docking.survey.cells import listed

_MOST_LISTED = 30


def content_of(layer: Document) -> str:
    """What a layer holds, such as "12 polygons"."""
    polygons, points = (sum(len(getattr(f, part)) for f in layer.features) for part in ("polygons", "points"))
    counts = [f"{n:,} {noun}{'s' * (n > 1)}" for n, noun in ((polygons, "polygon"), (points, "point")) if n]
    return ", ".join(counts) or "no polygon or point"


def chosen_layers(
    name: str, layers: Sequence[Document], kind: Kind | None, wanted: Sequence[str], fit: Callable[[Document], int]
) -> tuple[list[Document], tuple[Notice, ...]]:
    """The layers that the user names, else the one that fits the kind best. `fit` is 0 for one that cannot be it."""
    if len(layers) == 1:
        is_other = wanted and not any(_matching(layers, pattern) for pattern in wanted)
        only = warning(
            "file.only_layer", "{file} has only the layer '{layer}', which is read.", name, layer=layers[0].layer
        )
        return list(layers), (only,) if is_other else ()
    if wanted:
        for pattern in (pattern for pattern in wanted if not _matching(layers, pattern)):
            template = "{file} has no layer '{layer}'. Choose among{flag:--layer}: {layers}."
            raise InputError(refusal("file.needs_layer", template, name, layer=pattern[:60], layers=_listing(layers)))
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
        template = "{file} has several layers that could be the {kind}: {layers}. Choose one or more{flag:--layer}."
        raise InputError(refusal("file.needs_layer", template, name, kind=what, layers=_listing(usable)))
    left_out = _listing([layer for layer in layers if layer is not best[0]])
    template = "{file}: the layer '{layer}' is read. Choose{flag:--layer} to read others: {others}."
    return best, (warning("file.layer_chosen", template, name, layer=best[0].layer, others=left_out),)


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
