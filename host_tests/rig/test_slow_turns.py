"""The order in which slow and quick tasks have their turns."""

TASKS = """
    from tocsin.core.ticks import hold_slow_tasks, slow_turn
    async def slow(name):
        while True:
            await slow_turn()
            report(name)
    async def quick(name, holds):
        while True:
            report(name)
            if holds:
                hold_slow_tasks()
            await pause()
    async def main():
        for name in "ABC":
            asyncio.create_task(slow(name))
        asyncio.create_task(quick("x", False))
        await quick("y", %s)
    return main
"""


def test_slow_tasks_go_in_turn_with_every_quick_one_between(boot, reports):
    boot(TASKS % False, ms=30)
    assert "AxyBxyCxy" * 3 in "".join(reports()).replace("yx", "xy")


def test_a_hold_that_never_ends_only_slows_them(boot, reports):
    boot(TASKS % True, ms=100)
    order = "".join(reports()).replace("x", "")
    assert "".join(name + "y" * 7 for name in "ABCABC") in order
