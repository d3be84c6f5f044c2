"""A script that keeps the browser's history and its page in step with the server.

Back should go back a page, but Streamlit adds an entry to the history whenever the server changes
a setting in the address. It also strips a page's settings from the address just before it leaves
that page. So the script notes the address at each click, and puts it back before adding an entry.

When a lost connection comes back, Streamlit leaves the old page on show, though the server may
have restarted. So the script asks for the page again by its address, which names the dataset.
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

  let hasConnected = false;
  window.WebSocket = class extends WebSocket {
    constructor(address, protocols) {
      super(address, protocols);
      if (protocols?.[0] !== "streamlit") return;
      this.addEventListener("open", () => {
        if (hasConnected) setTimeout(() => dispatchEvent(new PopStateEvent("popstate")));
        hasConnected = true;
      });
    }
  };
}
</script>"""
