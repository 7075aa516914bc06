"""What the words of a printed table mean. Start with `vocabulary`.

- `meaning`: the record of what labels say of a number.
- `usual_words`: the words that papers use.
- `vocabulary`: from labels to their meaning, for one study.
- `bayes_labels`: which Bayes estimator a loss stands for.
"""
