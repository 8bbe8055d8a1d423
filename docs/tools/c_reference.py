"""The reference of the C library, from the comments of its installed header."""

import re

CHAPTERS = {"beamlink_run": "Runs", "beamlink_link": "Links"}


def prose(comment: str) -> str:
    """An indented block in a comment is code in Markdown too."""
    return re.sub(r"^ \*(?: |$)", "", comment, flags=re.MULTILINE).strip() + "\n\n"


def page(header: str) -> str:
    comment = r"/\* ((?:(?!\*/).)*)\*/\n"
    text = "# The C library\n\n" + prose(re.findall(comment, header, re.DOTALL)[0])
    text += (
        "Include `<beamlink/beamlink.h>`. [curve.c](../../client/examples/curve.c) measures a\n"
        "curve, and [stages.c](../../client/examples/stages.c) calls the stages.\n\n"
    )
    documented = re.findall(comment + r"((?:typedef|BEAMLINK_API) [^;]*;)", header, re.DOTALL)
    if len(documented) != len(re.findall(r"^(?:typedef|BEAMLINK_API) ", header, re.MULTILINE)):
        raise ValueError("every declaration in the header needs a comment of its own")
    for explanation, declaration in documented:
        name = re.findall(r"(beamlink_\w+)[(;]", declaration)[0]
        if name in CHAPTERS:
            text += f"## {CHAPTERS[name]}\n\n{prose(explanation)}"
            continue
        level = "###" if "## " in text else "##"
        code = declaration.removeprefix("BEAMLINK_API ")
        code = code.replace("\n" + " " * len("BEAMLINK_API "), "\n")
        text += f"{level} {name}\n\n```c\n{code}\n```\n\n{prose(explanation)}"
    return text.rstrip() + "\n"
