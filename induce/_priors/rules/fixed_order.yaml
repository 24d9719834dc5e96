# The universal rules under constraints.word_order=null. They know only the side of adpositions, which they
# call `adposition`, and its `opposite`. universal.yaml explains the other fields.

# Content words head one another, and function words depend on them.
- {heads: [VERB], dependents: [NOUN, PROPN, PRON, ADV, AUX, VERB, SCONJ, PART, PRT]}
- {heads: [NOUN, PROPN], dependents: [ADJ, NUM, DET]}
- {heads: [NOUN], dependents: [NOUN, PROPN]}
- {heads: [ADJ, ADV], dependents: [ADV]}
- {heads: [NOUN, PROPN, PRON, NUM], dependents: [ADP], side: adposition}
- {dependents: [ADP], side: opposite, weight: -1}

# Pronouns, adverbs and numerals seldom head a phrase.
- {heads: [PRON, ADV, NUM], weight: -1}
- {heads: [PRON, ADV, NUM], dependents: [ADP]}

# A noun's nominal modifiers, and above all those with an adposition, stand opposite its own adposition.
- {heads: [NOUN, PROPN], dependents: [NOUN, PROPN], side: adposition, not_across: [CONJ, CCONJ, PUNCT], weight: -1}
- {heads: [NOUN, PROPN], dependents: [NOUN, PROPN], side: adposition, across: [ADP], weight: -1}

# Names and conjuncts are head-first. UD 1 hangs CONJ on the first conjunct, and UD 2 CCONJ on the next.
- {heads: [PROPN], dependents: [PROPN], side: right}
- {heads: [NOUN, PROPN, PRON], dependents: [NOUN, PROPN, PRON], side: right, across: [CONJ, CCONJ], not_across: [VERB]}
- {heads: [NOUN, PROPN, PRON], dependents: [NOUN, PROPN, PRON], side: left, across: [CONJ, CCONJ], weight: -1}
- {heads: [ADJ], dependents: [ADJ], side: right, across: [CONJ, CCONJ], not_across: [VERB]}
- {heads: [VERB], dependents: [VERB], side: right, across: [CONJ, CCONJ], not_across: [VERB]}
- {heads: [VERB], dependents: [VERB], side: left, across: [CONJ, CCONJ], weight: -1}
- {dependents: [CONJ], side: left, weight: -2}
- {dependents: [CCONJ], side: right, weight: -2}

# Only a verb depends on a word beyond its own clause, and other phrases seldom hold punctuation.
- {dependents: &others [NOUN, PROPN, PRON, ADJ, ADV, NUM, DET, ADP, AUX, PART, PRT, CONJ, CCONJ, SCONJ, X], across: [VERB], weight: -1}
- {dependents: *others, across: [SCONJ], weight: -1}
- {heads: *others, across: [PUNCT], weight: -1}
