"""Languages of which smsim knows little but the word for a total.

They are Polish, Czech, Slovak, Hungarian, Croatian, Russian, Japanese and Chinese.
"""

from smsim.io.read.languages.language import Language

WORDS = Language(
    code_last=r"コード",
    total=r"ogółem|razem|celkem|spolu|összesen|ukupno|всего|итого|総数|合计|合計",
)
