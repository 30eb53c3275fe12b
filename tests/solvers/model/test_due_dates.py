from solvers.model.due_dates import carried_back
from solvers.model.problem import Job, Machine, Operation, Problem


def test_a_bulk_lot_takes_the_tightest_dates_of_its_packs():
    jobs = (
        Job("soon", (Operation("soon", {"M": 90, "N": 50}, after=("press",), min_wait=10),), due=500),
        Job("firm", (Operation("firm", {"M": 100}, after=("press",)),), deadline=900),
        Job("bulk", (Operation("blend", {"M": 5}), Operation("press", {"M": 40}, after=("blend",))), due=2000),
        Job("stock", (Operation("stock", {"M": 5}, after=("blend",)),)),
    )
    dates = carried_back(Problem((Machine("M"), Machine("N")), jobs))
    assert dates == [(500, None), (900, 900), (400, 760), (440, 800), (None, None)]
