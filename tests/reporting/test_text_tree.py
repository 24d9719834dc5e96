from induce._reporting.text_tree import draw_tree


def test_arcs_nest_and_wide_characters_keep_the_tags_in_line():
    assert draw_tree(["the", "鳥", "sings", "."], ["DET", "NOUN", "VERB", "PUNCT"], [2, 3, 0, 3]) == (
        "      ┌─> the    DET\n"
        "    ┌─┴─> 鳥     NOUN\n"
        "  ──┼───> sings  VERB\n"
        "    └───> .      PUNCT\n"
    )  # fmt: skip


def test_one_word():
    assert draw_tree(["Go"], ["VERB"], [0]) == "  ────> Go  VERB\n"
