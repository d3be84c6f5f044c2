"""The words of each language that smsim knows, and the reading of labels with them.

To add a language, write a module like `french` that fills in a `Language`, and name it in
`vocabulary.LANGUAGES`.
"""
