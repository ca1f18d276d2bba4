from plcsafety.project.tests import Test
from plcsafety_rigs.procedures.common import restart
from plcsafety_rigs.procedures.matrix.spec import crosses


def words(test: Test) -> dict[tuple[str, bool], str]:
    trips = {(cause, False): f"Trip {cause}." for cause in crosses(test)}
    return {**trips, **{(cause, True): f"Restore {cause}." for cause in crosses(test)}, **restart.WORDS}
