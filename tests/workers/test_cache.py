from workers.cache import ProblemCache


def test_the_least_recently_used_problem_goes_first():
    cache = ProblemCache(max_problems=2)
    cache.put("a", "A", 1)
    cache.put("b", "B", 1)
    cache.get("a")
    cache.put("c", "C", 1)
    assert [cache.get(key) for key in "abc"] == ["A", None, "C"]


def test_a_huge_problem_displaces_the_rest_but_stays():
    cache = ProblemCache(max_operations=10)
    cache.put("a", "A", 4)
    cache.put("b", "B", 11)
    assert [cache.get(key) for key in "ab"] == [None, "B"]
