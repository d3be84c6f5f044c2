"""The keys of `st.session_state` that more than one module uses.

A key that only one module uses is written there. `reloads` says which keys outlive a reload, and
`uploads` which outlive the removal of a visitor's files.
"""

#: the questions of the course that have been answered
ANSWERED = "answered"
#: the bytes of the visitor's files, by what they are kept for
BYTES_HELD = "bytes held"
#: the `BrowserTab` that this session belongs to
BROWSER_TAB = "tab"
#: the results made from the visitor's own files
CACHE = "cache"
#: the `Choice` of dataset and method
CHOICE = "choice"
#: which files are unfolded on Your data
FILES_OPEN = "files open"
#: by dataset, the remedies in force
REMEDIES = "applied remedies"
#: the name of a dataset that becomes the visitor's choice when that is next read
SWITCH_TO = "switch to"
#: the glossary's terms that this page has explained so far
TERMS = "terms"
#: the `Workspace` of the visitor's files and model
WORKSPACE = "workspace"

# These are widgets' keys, and so also parameters of a page's address. They must not change.
#: the step of the fit that Step through shows
STEP = "step"
#: the open tab of a page
VIEW = "view"
#: the open question, on a page whose tabs are grouped by question
QUESTION = "asking"
#: the name of the chosen zone
ZONE = "zone"

# Families of keys, each with a common beginning or ending.
#: near matches of outside figures to zones, which the visitor has confirmed
CONFIRMED_PREFIX = "confirmed "
#: the table that was read from an upload box
RECORDS_SUFFIX = " records"
#: how many times an upload box has been emptied
TURN_SUFFIX = " turn"
