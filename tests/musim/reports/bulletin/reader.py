"""Someone reading a bulletin in Chromium."""

from urllib.parse import urlencode

PHONE, DESKTOP = 360, 1280
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--disable-quic",
]
_ALL_DRAWN = "() => [...document.querySelectorAll('.canvas:not([data-drawn])')].every((c) => !c.checkVisibility())"


class Reader:
    def __init__(self, browser, folder, width=DESKTOP, scripts=True, page="index.html"):
        is_phone = width == PHONE
        options = {"has_touch": is_phone, "is_mobile": is_phone, "java_script_enabled": scripts, "offline": True}
        self.page = browser.new_context(viewport={"width": width, "height": 800}, **options).new_page()
        self.width, self.address, self.complaints = width, (folder / page).as_uri(), []
        self.page.set_default_timeout(60_000)
        self.page.on("pageerror", lambda error: self.complaints.append(error.stack))
        self.page.on("console", lambda entry: self.complaints.append(entry.text))
        self.page.on("request", lambda request: self._check(request.url, folder.as_uri()))
        self.page.goto(self.address)

    def _check(self, url, folder):
        if not url.startswith(f"{folder}/"):
            self.complaints.append(f"asked for {url}")

    def speak(self, language):
        self.page.click(f".languages [lang={language}]")
        return self.settled()

    def visit(self, station, **more):
        self.page.evaluate("document.querySelector('main.station').replaceChildren()")
        self.page.goto(f"{self.address}#{urlencode({'station': station, **more})}")
        self.page.wait_for_selector("main.station .back")
        return self.settled()

    def settled(self):
        self.page.wait_for_function(_ALL_DRAWN)
        return self

    def text(self, selector="main:not([hidden])"):
        return " ".join(self.page.inner_text(selector).split())

    def texts(self, selector):
        return [" ".join(text.split()) for text in self.page.locator(selector).all_inner_texts()]

    def names(self):
        return self.texts(".outlooks tbody a")

    def search(self, words):
        self.page.evaluate("document.querySelector('.rows').replaceChildren()")
        self.page.fill("[type=search]", words)
        self.page.wait_for_selector(".rows > *")
        return self.settled().names()

    def charts(self):
        return [chart.get_attribute("data-drawn") for chart in self.page.locator("[data-drawn]:visible").all()]

    def point_at(self, mark, click=False):
        """Tap the middle of a drawn mark on a phone, or move the mouse there."""
        mark.scroll_into_view_if_needed()
        box = mark.bounding_box()
        middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        mouse = self.page.mouse.click if click else self.page.mouse.move
        (self.page.touchscreen.tap if self.width == PHONE else mouse)(*middle)

    def check_layout(self):
        """Nothing is wider than the screen, and no placeholder or absent number shows."""
        assert self.page.evaluate("document.documentElement.scrollWidth") <= self.width
        assert [word for word in ("NaN", "nan", "undefined", "null", "[object") if f" {word}" in self.text()] == []
