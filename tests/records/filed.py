"""Logs filled with real runs."""

from datetime import date

from plcsafety import judge


def file_run(folder, recording="muting-sound.csv", performed=None, project="recordings.yaml", **options):
    test = recording.split("-")[0]
    day = performed and date.fromisoformat(performed)
    return judge(folder / project, test, folder / recording, performed=day, **options).tests[0]
