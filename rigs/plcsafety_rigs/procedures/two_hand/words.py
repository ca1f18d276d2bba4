from plcsafety_rigs.procedures.common import restart

WORDS = {
    **{(f"button_{n}", True): f"Press button {n} and hold it." for n in (1, 2)},
    **{(f"button_{n}", False): f"Let go of button {n}." for n in (1, 2)},
    **restart.WORDS,
}
