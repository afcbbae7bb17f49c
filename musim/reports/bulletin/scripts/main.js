// Which page is on show, in which language. The address's fragment names the station, so Back and bookmarks work.

const FRONT_TITLE = document.title;
const blanks = new Map([[language, document.querySelector(".page").cloneNode(true)]]);
for (const template of document.querySelectorAll("template[lang]"))
  blanks.set(template.lang, template.content.firstElementChild);

let layOutRows;
let frontScroll = 0;
let turns = 0;

function speak(wanted) {
  language = document.documentElement.lang = wanted;
  const page = document.importNode(blanks.get(language), true);
  document.querySelector(".page").replaceWith(page);
  for (const button of page.querySelectorAll(".languages button")) {
    button.addEventListener("click", () => {
      speak(button.lang);
      document.querySelector(`.languages [lang=${language}]`).focus();
    });
  }
  layOutRows = explore(page.querySelector(".explorer"));
  for (const canvas of page.querySelectorAll("[data-specification]")) drawWhole(canvas);
  route();
}

async function route() {
  const wanted = new URLSearchParams(location.hash.slice(1));
  const [front, station] = ["front", "station"].map((name) => document.querySelector(`main.${name}`));
  const turn = ++turns;
  const content = wanted.has("station") ? await stationPage(wanted.get("station"), wanted.get("variable")) : null;
  if (turn !== turns) return;
  const wasFront = !front.hidden;
  if (wasFront) frontScroll = scrollY;
  fill(station, content);
  front.hidden = Boolean(content);
  station.hidden = !content;
  forgetRemovedCharts();
  const name = station.querySelector(".name");
  document.title = name ? `${name.textContent} · ${FRONT_TITLE}` : FRONT_TITLE;
  if (content && wasFront) {
    scrollTo(0, 0);
    name?.focus({ preventScroll: true });
  } else if (!content && !wasFront) {
    requestAnimationFrame(() => scrollTo(0, frontScroll));
  }
}

/** Nothing can be unfolded on paper. */
let unfolded = [];
addEventListener("beforeprint", () => {
  layOutRows(true);
  unfolded = [...document.querySelectorAll("details:not([open], .followers, .aside > *)")];
  for (const fold of unfolded) fold.open = true;
});
addEventListener("afterprint", () => {
  layOutRows(false);
  for (const fold of unfolded) fold.open = false;
});
addEventListener("hashchange", route);
addEventListener("click", ({ target }) => {
  if (target.matches(".read-on")) target.previousElementSibling.classList.remove("clipped");
});

speak(language);
// Last, so that a browser too old for these scripts keeps the plain table.
document.documentElement.classList.add("scripts");
