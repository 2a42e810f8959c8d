"""Results in a notebook. Every text is escaped, and every picture is an image."""

import base64
from html import escape


def as_html(text: str, svg: bytes | None = None) -> str:
    """The first line of `text` as a heading, then the picture, then the rest."""
    headline, _, rest = text.partition("\n")
    data = base64.b64encode(svg or b"").decode()
    picture = f'<img alt="Map of the chip" width="640" src="data:image/svg+xml;base64,{data}">'
    # The classes keep MathJax from reading a pair of dollar signs.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(headline)}</b></p>'
        f'{picture if svg else ""}<pre style="white-space: pre-wrap">{escape(rest.strip())}</pre>'
        "</div>"
    )
