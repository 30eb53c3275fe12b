"""A small plant, and what a planner's hands do on the board."""

from playwright.sync_api import expect

HOUR = 60
SEARCH_MILLISECONDS = 60_000

# From a Monday's midnight. In the list schedule, order N is mixed in hour N and then pressed for two hours.
PLANT = {
    "settings": "setting,value\nstart,2027-01-11 00:00\ntime_zone,Europe/Berlin",
    "machines": "machine,department,run_crew\nmixer,make,1\npress1,make,0\npress2,make,0\nstore,keep,0",
    "workers": "worker,machines\nBo,mixer",
    "recipes": "product,step,machines,minutes\nA,mix,mixer,60\nA,press,press1|press2,120\nS,rest,store,900",
    "orders": "order,product,due\nA1,A,2027-01-11 04:00\nA2,A,2027-01-11 05:00\nA3,A,2027-01-11 06:00\n<b>S</b>,S,",
    "downtime": "resource,from,to\npress2,2027-01-11 10:00,2027-01-11 12:00",
}


class Desk:
    """One tab of the board."""

    def __init__(self, page):
        self.page = page
        self.dialog = page.get_by_role("dialog")
        self.toast = page.locator("#toasts")

    def press(self, name, within=None):
        (within or self.page).get_by_role("button", name=name, exact=True).click()

    def submit(self, action, **fields):
        """Fill in the open dialog by its labels, in which `_` stands for a space, and press its button."""
        for label, value in fields.items():
            self.dialog.get_by_label(label.replace("_", " ")).fill(value)
        if (seconds := self.dialog.get_by_label("Search time")).count():
            seconds.evaluate("(select) => (select.selectedOptions[0].value = 1)")  # less than the form offers
        self.press(action, self.dialog)

    def drop_file(self, zone, path):
        script = """([name, bytes]) => {
            const carried = new DataTransfer();
            carried.items.add(new File([new Uint8Array(bytes)], name));
            return carried;
        }"""
        carried = self.page.evaluate_handle(script, [path.name, list(path.read_bytes())])
        self.page.locator(".zone", has_text=zone).dispatch_event("drop", {"dataTransfer": carried})

    def shows(self, heading):
        expect(self.page.locator("h1")).to_contain_text(heading, timeout=SEARCH_MILLISECONDS)

    def kpi(self, key):
        return self.page.locator(f"#kpis [data-kpi={key}]")

    def run(self, operation):
        """The machine and the start of a run, as the chart has them."""
        script = """(gantt, name) => {
            const step = gantt.panel.view.plant.steps.find((own) => own.name === name);
            return [step.machine.name, step.run.start];
        }"""
        return tuple(self.page.locator("#gantt").evaluate(script, operation))

    def spot(self, row, minute):
        """Where a minute of a row lies in the window."""
        script = """({panel: {view, gantt}}, [name, minute]) => {
            const {x, y} = gantt.canvas.getBoundingClientRect();
            const line = view.lines.findIndex((own) => own.name === name);
            return [x + gantt.painter.x(minute), y + AXIS + (line + 0.5) * LINE - gantt.frame.scrollTop];
        }"""
        return self.page.locator("#gantt").evaluate(script, [row, minute])

    def drag(self, operation, row, start, drop=True):
        machine, now = self.run(operation)
        self.page.mouse.move(*self.spot(machine, now + 30))
        self.page.mouse.down()
        self.page.mouse.move(*self.spot(row, start + 30), steps=3)
        if drop:
            self.page.mouse.up()

    def settle(self):
        """Wait until a run that was dropped has landed or snapped back."""
        script = "async ({panel}) => { while (panel.gantt.held) await new Promise(requestAnimationFrame); }"
        self.page.locator("#gantt").evaluate(script)
