const link = document.body.appendChild(Object.assign(document.createElement("span"), { id: "link" }));
const say = (text, tone) => Object.assign(link, { textContent: text, className: "badge " + tone });
const source = new EventSource("/events");
source.onmessage = message => {
  const page = JSON.parse(message.data);
  document.title = page.title;
  document.querySelector("main").innerHTML = page.body;
  say(page.final ? "the run has ended" : "live", page.final ? "plain" : "good");
  if (page.final) source.close();
};
source.onerror = () => say("no connection: this is the last state received", "bad");
