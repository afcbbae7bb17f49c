"""An operator does things at random, and after each the store must agree with a model of docs/corrections.md."""

import os
import shutil
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule, run_state_machine_as_test

from storage.integrity import inspect
from storage.store import Store
from tasks.admin.inputs import list_arrivals, withdraw
from tasks.context.project import Project
from tests.projects import configure, drop, ingest, make_project, move

SPELLINGS = {"A": ["A", "Curug", " CURUG"], "B": ["B", "b"], "Baru": ["Baru"]}
MONTHS = ["2020-02", "2021-02", "2021-03", "2021-04", "2021-05"]
KEYS = st.tuples(st.sampled_from(list(SPELLINGS)), st.sampled_from(MONTHS))
ROWS = st.dictionaries(KEYS, st.tuples(st.integers(0, 2), st.integers(0, 2)), min_size=1, max_size=5)
PICK = st.integers(0, 30)


def value_of(key, choice):
    """One of three values that no other station or month has, so that files often agree but never by chance."""
    return 1 + 3 * (list(SPELLINGS).index(key[0]) * len(MONTHS) + MONTHS.index(key[1])) + choice


@dataclass(eq=False)
class Sent:
    rows: dict
    month: str
    saved_over: "Sent | None"
    in_inches: bool
    withdrawn: bool = False
    puts_right: list = field(default_factory=list)
    lines: list = field(default_factory=list)

    def earlier(self):
        return [self.saved_over, *self.saved_over.earlier()] if self.saved_over else []


class Model:
    """The observations as a plain function of what was sent, in order."""

    def __init__(self):
        self.sent, self.decisions, self.has_alias = [], {}, False

    def said(self, sent):
        joined = {"Baru": "B"} if self.has_alias else {}
        factor = 25.4 if sent.in_inches else 1
        rows = sent.rows.items()
        return {(joined.get(s, s), month): value * factor for (s, month), value in rows if month < sent.month}

    def place(self, sent, key):
        """Where a row stands in the order: with the first of the withdrawn versions on end that gave it too."""
        last = sent.saved_over
        if last and last.withdrawn and self.said(last).get(key) == self.said(sent)[key]:
            return self.place(last, key)
        return self.sent.index(sent)

    def deciding(self):
        """Each month's value, and the arrival that brought it."""
        standing = [sent for sent in self.sent if not sent.withdrawn]
        mistyped = [entry for sent in standing for entry in sent.puts_right]
        given = []
        for sent in standing:
            before = next((self.said(each) for each in sent.earlier() if not each.withdrawn), {})
            for key, value in self.said(sent).items():
                if before.get(key) != value and (sent, key) not in mistyped:
                    given.append((self.place(sent, key), key, value, sent))
        result = {}
        for _, key, value, sent in sorted(given, key=lambda row: row[0]):
            if key not in result or result[key][0] != value:
                result[key] = value, sent
        return result

    def observations(self):
        return {key: value for key, (value, _) in self.deciding().items() if key not in self.decisions}

    def recognise(self, sent):
        """Keep out a withdrawn file's rows that come again, and tie a file with a new name to one that it repeats."""
        last, own = sent.saved_over, self.said(sent).items()
        others = [last] if last else [each for each in self.sent if each.in_inches == sent.in_inches]
        if twin := next((each for each in others if each.withdrawn and each.lines == sent.lines), None):
            sent.saved_over, sent.withdrawn = twin, True
        elif not last:
            giving = [each for key, (_, each) in self.deciding().items() if key in self.said(sent)]
            lasts = [[each for each in self.sent if first in (each, *each.earlier())][-1] for first in giving]
            for each in sorted(lasts, key=self.sent.index):
                theirs = self.said(each).items()
                if len(own & theirs) >= max(2, len(own) / 2, len(theirs) / 2):
                    sent.saved_over = each


class Operator(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = make_project(Path(tempfile.mkdtemp()))
        self.model, self.inbox, self.last_at = Model(), {}, {}
        self.month, self.in_inches, self.declares, self.names = "2021-04", False, False, 0
        self.write_register()

    def teardown(self):
        shutil.rmtree(self.folder)

    @rule()
    def do_nothing(self):
        before = Store(self.folder / "store").last_run
        self.check()
        assert (Store(self.folder / "store").last_run, inspect(self.folder / "store").damage) == (before, [])

    def write_register(self):
        aliases = "Baru" if self.model.has_alias else ""
        drop(self.folder, "stations.csv", f"station,name,aliases\nA,Curug,\nB,Bogor,{aliases}\n")

    def new_name(self, folder=""):
        self.names += 1
        return f"{folder}{'zma'[self.names % 3]}{self.names}.csv"

    def pick(self, number):
        return sorted(self.inbox)[number % len(self.inbox)]

    def send(self, name, rows, spellings=None, puts_right=()):
        rows = {key: value for key, value in rows.items() if key[0] != "B" or ("Baru", key[1]) not in rows}
        lines = [
            f"{SPELLINGS[s][(spellings or {}).get((s, month), 0) % len(SPELLINGS[s])]},rainfall,{month},{value}"
            for (s, month), value in sorted(rows.items())
        ]
        # Blank lines make every file's bytes its own.
        drop(self.folder, name, "\n".join(["station,variable,month,value", *lines]) + "\n" * (1 + len(self.model.sent)))
        sent = Sent(rows, self.month, self.last_at.get(name), self.in_inches, puts_right=list(puts_right), lines=lines)
        self.model.recognise(sent)
        self.arrive(name, sent)
        self.check()

    def arrive(self, name, sent):
        self.model.sent.append(sent)
        self.inbox[name] = self.last_at[name] = sent

    def check(self):
        unit = '[[files]]\nmatch = "*.csv"\nunit = "inch"' if self.in_inches else ""
        declared = '[variables.evaporation]\naggregation = "sum"\nunit = "mm"' if self.declares else ""
        configure(self.folder, f"{unit}\n{declared}", as_of=f"{self.month}-10")
        for sent in self.inbox.values():  # A corrected rule also reaches the versions that were read by the same one.
            alike = [each for each in sent.earlier() if each.in_inches == sent.in_inches]
            for each in [sent, *(each for each in alike if each not in self.inbox.values())]:
                each.in_inches = self.in_inches
        checked, summary = ingest(self.folder)
        assert summary.problems == []
        rows = checked[~checked["flag"].str.contains("rejected")]
        assert {(r.station, r.period): r.value for r in rows.itertuples()} == pytest.approx(self.model.observations())

    @initialize(rows=ROWS)
    def begin(self, rows):
        self.drop_a_file(rows)

    @rule(rows=ROWS)
    def drop_a_file(self, rows):
        spellings = {key: spelling for key, (_, spelling) in rows.items()}
        self.send(self.new_name(), {key: value_of(key, choice) for key, (choice, _) in rows.items()}, spellings)

    @rule(number=PICK, rows=ROWS, keeps_rows=st.booleans())
    def save_over(self, number, rows, keeps_rows):
        name = sorted(self.last_at)[number % len(self.last_at)]
        kept = {key: value for key, value in self.last_at[name].rows.items() if keeps_rows and key[1] in MONTHS}
        self.send(name, kept | {key: value_of(key, choice) for key, (choice, _) in rows.items()})

    @rule(number=PICK, is_renamed=st.booleans(), more=st.dictionaries(KEYS, st.integers(0, 2), max_size=1))
    def send_again(self, number, is_renamed, more):
        name = sorted(self.last_at)[number % len(self.last_at)]
        rows = self.last_at[name].rows | {key: value_of(key, choice) for key, choice in more.items()}
        self.send(self.new_name() if is_renamed else name, rows)

    @rule(choice=st.integers(0, 2), month=st.sampled_from(["02", "03"]))
    def mistype_a_year_and_put_it_right(self, choice, month):
        name, value = self.new_name(), 100 + len(self.model.sent) + choice / 10
        self.send(name, {("A", f"2020-{month}"): value})
        self.send(name, {("A", f"2021-{month}"): value}, puts_right=[(self.inbox[name], ("A", f"2020-{month}"))])
        del self.inbox[name], self.last_at[name]
        (self.folder / "inbox" / name).unlink()

    @precondition(lambda self: self.inbox)
    @rule(number=PICK, folder=st.sampled_from(["", "arsip/", "Budi/2021/", "A/"]))
    def rename_or_move(self, number, folder):
        name, target = self.pick(number), self.new_name(folder)
        move(self.folder, name, target)
        self.inbox[target] = self.last_at[target] = self.inbox.pop(name)
        self.check()

    @precondition(lambda self: self.inbox)
    @rule(number=PICK)
    def copy(self, number):
        name, target = self.pick(number), self.new_name()
        drop(self.folder, target, (self.folder / "inbox" / name).read_text())
        sent = self.inbox[target] = self.last_at[target] = self.inbox[name]
        if not sent.withdrawn and sent.month < self.month and any(month == sent.month for _, month in sent.rows):
            following = f"2021-{int(sent.month[5:]) + 1:02d}"  # Sending it again vouches for that one month.
            self.arrive(target, Sent(sent.rows, following, sent, self.in_inches, lines=sent.lines))
        self.check()

    @precondition(lambda self: self.inbox)
    @rule(number=PICK)
    def delete(self, number):
        name = self.pick(number)
        (self.folder / "inbox" / name).unlink()
        del self.inbox[name]
        self.check()

    @rule(number=PICK, by_path=st.booleans())
    def withdraw(self, number, by_path):
        name, place = sorted(self.last_at)[number % len(self.last_at)], number % len(self.model.sent)
        (self.last_at[name] if by_path else self.model.sent[place]).withdrawn = True
        withdraw(Project.at(self.folder), name if by_path else str(place + 1))
        self.check()

    @precondition(lambda self: any(sent.withdrawn for sent in self.model.sent))
    @rule(number=PICK)
    def restore(self, number):
        places = [place for place, sent in enumerate(self.model.sent) if sent.withdrawn]
        place = places[number % len(places)]
        self.model.sent[place].withdrawn = False
        withdraw(Project.at(self.folder), str(place + 1), undo=True)
        self.check()
        states = list_arrivals(Project.at(self.folder))["state"]
        assert states.tolist() == ["withdrawn" if sent.withdrawn else "standing" for sent in self.model.sent]

    @rule(month=st.sampled_from(MONTHS), name=st.sampled_from(SPELLINGS["A"]))
    def decide(self, month, name):
        self.model.decisions = {("A", month): "reject"}
        text = f"station,variable,period,decision,value,reason\n{name},rainfall,{month},reject,,simulated\n"
        (self.folder / "decisions.csv").write_text(text)
        self.check()

    @rule()
    def add_or_remove_the_alias(self):
        self.model.has_alias = not self.model.has_alias
        self.write_register()
        self.check()

    @rule(setting=st.sampled_from(["in_inches", "declares"]))
    def change_a_setting(self, setting):
        setattr(self, setting, not getattr(self, setting))
        self.check()

    @precondition(lambda self: self.month < "2021-07")
    @rule()
    def let_a_month_pass(self):
        self.month = f"2021-{int(self.month[5:]) + 1:02d}"
        self.check()


@pytest.mark.slow
def test_every_move_in_turn():
    """A few operators at random may never make some move."""
    operator, rows = Operator(), {("A", month): (0, 1) for month in MONTHS[:4]} | {("Baru", "2021-02"): (1, 0)}
    try:
        operator.begin(rows)
        operator.drop_a_file({("A", "2020-02"): (1, 0)})
        operator.let_a_month_pass()
        operator.send_again(1, is_renamed=True, more={("B", "2021-03"): 0})
        operator.save_over(0, {("B", "2021-04"): (2, 0)}, keeps_rows=True)
        operator.withdraw(0, by_path=False)
        operator.send_again(2, is_renamed=False, more={})
        operator.change_a_setting("in_inches")
        operator.restore(0)
        operator.rename_or_move(0, "arsip/")
        operator.copy(0)
        operator.delete(0)
        operator.decide("2021-02", "Curug")
        operator.add_or_remove_the_alias()
        operator.mistype_a_year_and_put_it_right(0, "02")
        operator.do_nothing()
    finally:
        operator.teardown()


@pytest.mark.slow
def test_the_observations_are_a_plain_function_of_what_stands():
    """MUSIM_OPERATORS sets how many operators play, for a longer search. Shrinking a failure would take hours."""
    count = int(os.environ.get("MUSIM_OPERATORS", "5"))
    run_state_machine_as_test(
        Operator,
        settings=settings(
            max_examples=count, stateful_step_count=16, phases=[Phase.generate], report_multiple_bugs=False
        ),
    )
