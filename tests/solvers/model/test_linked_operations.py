"""What an operation is linked to, and the groups that share a machine."""

from solvers.model.precedence import linked_to, linked_within, relinked
from solvers.model.problem import Job, Lag, Machine, Operation, Problem
from solvers.model.same_machine import on_common_machines, same_machine_groups

LINKED = Operation("d", {"M": 1}, after=("a",), lags=(Lag("a", min=5), Lag("b", max=9)), same_machine_as="c")


def test_each_kind_of_link_is_named_once():
    assert linked_to(LINKED) == ("a", "b", "c")


def test_links_are_renamed_and_dropped():
    copy = relinked(LINKED, str.upper)
    assert (copy.after, copy.lags, copy.same_machine_as) == (("A",), (Lag("A", min=5), Lag("B", max=9)), "C")
    assert linked_within(LINKED, {"b"}) == Operation("d", {"M": 1}, lags=(Lag("b", max=9),))


def test_a_chain_shares_only_the_machines_that_all_of_it_can_use():
    ops = (
        Operation("a", {"M": 1, "N": 2, "O": 3}),
        Operation("b", {"O": 4, "N": 5, "M": 6}, same_machine_as="a"),
        Operation("c", {"N": 7, "O": 8}, same_machine_as="b"),
        Operation("alone", {"M": 1, "N": 1}),
    )
    problem = Problem(tuple(map(Machine, "MNO")), (Job("j", ops),))
    assert same_machine_groups(problem) == [["a", "b", "c"]]
    assert [list(op.times) for _, op in on_common_machines(problem).operations()] == [
        *map(list, ["NO", "ON", "NO", "MN"])
    ]
