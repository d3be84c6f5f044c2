"""Little people, and the SVG pictures that they stand in.

A picture moves by CSS alone, once, when it is first shown. It keeps still for a visitor who has
asked for less motion.
"""

import html

import streamlit as st

#: Outlines of bodies, so that nothing depends on colour alone.
BODIES = ["M-7,14 h14 l-7,-19 z", "M-6,14 h12 v-17 h-12 z", "M0,15 l8,-9 l-8,-10 l-8,10 z"]
HEIGHT = 30  # of a person, whose middle is at (0, 0)

STYLE = """
.moving { animation: arrive 0.9s ease-in-out; }
@keyframes arrive { from { transform: var(--from); } }
@media (prefers-reduced-motion: reduce) { .moving { animation: none; } }
"""

Point = tuple[float, float]


def person(body: int, colour: str, part: float = 1) -> str:
    """A person. For a `part` of one, that share of the height is filled, from the feet up."""
    shape = f'<circle cy="-10" r="5"/><path d="{BODIES[body]}"/>'
    if part == 1:
        return f'<g fill="{colour}">{shape}</g>'
    name = f"part-{round(100 * part)}"
    top = HEIGHT / 2 - part * HEIGHT
    return (
        f'<clipPath id="{name}"><rect x="-10" y="{top:.2f}" width="20" height="{HEIGHT}"/>'
        f'</clipPath><g fill="none" stroke="{colour}" stroke-width="0.7">{shape}</g>'
        f'<g fill="{colour}" clip-path="url(#{name})">{shape}</g>'
    )


def placed(
    drawing: str,
    at: Point,
    size: float = 1,
    *,
    comes_from: Point | None = None,
    size_before: float | None = None,
) -> str:
    """A drawing at a place and a size, to which it may move or grow from others."""

    def transform(point: Point, scale: float) -> str:
        return f"translate({point[0]:.1f}px,{point[1]:.1f}px) scale({scale:.3f})"

    now = transform(at, size)
    before = transform(comes_from or at, size if size_before is None else size_before)
    if before == now:
        return f'<g style="transform:{now}">{drawing}</g>'
    return f'<g class="moving" style="transform:{now};--from:{before}">{drawing}</g>'


def text(
    x: float, y: float, words: str, size: int = 14, anchor: str = "middle", *, bold: bool = False
) -> str:
    weight = "bold" if bold else "normal"
    style = f'font-size="{size}" text-anchor="{anchor}" font-weight="{weight}"'
    return f'<text x="{x}" y="{y}" {style}>{html.escape(words)}</text>'


def draw(drawing: str, width: int, height: int, alt: str, *, most_pixels: int) -> None:
    """Show a drawing of this size, scaled to its column, with its words in the theme's ink."""
    ink = "#E6E8EB" if st.context.theme.type == "dark" else "#31333F"
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" fill="{ink}" '
        f'font-family="sans-serif"><style>{STYLE}</style>{drawing}</svg>'
    )
    st.image(svg, width=most_pixels, alt=alt)
