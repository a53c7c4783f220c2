"""What a reader has in front of them."""

_IN_VIEW = """whole => {
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), words = [];
    for (let node; (node = walker.nextNode()); ) {
        if (!node.parentElement.checkVisibility({visibilityProperty: true})) continue;
        if (whole && node.parentElement.closest("table, .grid")) continue;
        for (const word of node.data.matchAll(/\\S*[\\p{L}\\p{N}]\\S*/gu)) {
            const range = new Range();
            range.setStart(node, word.index);
            range.setEnd(node, word.index + word[0].length);
            const box = range.getBoundingClientRect();
            if (box.width && box.right > 0 && (whole || box.bottom > 0 && box.top < innerHeight))
                words.push(word[0]);
        }
    }
    return words;
}"""


def first_screen(user):
    """Return the words in the window, the menu's and the charts' included."""
    return user.page.evaluate(_IN_VIEW, False)


def outside_tables(user):
    """Return the words of the whole page that are not folded away or in a table."""
    return user.page.evaluate(_IN_VIEW, True)
