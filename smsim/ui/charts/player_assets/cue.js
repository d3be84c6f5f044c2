// Hands the player the page's step and zone, and a way to report its own. Either may load first.

export default function ({ data, setStateValue }) {
  const meeting = (globalThis.smsimSteps ??= {});
  const cue = { ...data, send: (report) => setStateValue("report", report) };
  meeting.cue = cue;
  meeting.player?.hear(cue);
  return () => {
    if (meeting.cue === cue) delete meeting.cue;
  };
}
