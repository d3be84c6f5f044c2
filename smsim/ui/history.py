"""A script that gives each page one entry in the browser's history, so that Back goes back a page.

Streamlit adds an entry whenever the server changes a setting in the address. It also strips a
page's settings from the address just before it leaves that page. So the script notes the address
at each click, and puts it back before the next page is added.
"""

SCRIPT = b"""<script>
{
  const push = history.pushState.bind(history);
  let atLastClick = null;
  addEventListener("click", () => { atLastClick = new URL(location.href); }, true);
  history.pushState = (state, title, address) => {
    const samePage = new URL(address, location.href).pathname === location.pathname;
    const frontDoor = location.pathname.endsWith("/");  // it only passes visitors on
    if (samePage || frontDoor) return history.replaceState(state, title, address);
    if (atLastClick?.pathname === location.pathname) history.replaceState({}, "", atLastClick);
    atLastClick = null;
    push(state, title, address);
  };
}
</script>"""
