"""Saves a front or a study of scenarios where `--out` and `--force` say."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from railplan.cli.heartbeat import heartbeat

if TYPE_CHECKING:
    from railplan.formats.answer_folder import AnswerFolder


class Answer(Protocol):
    def save(self, folder: Path, /, *, force: bool = False) -> Path: ...


def check_folder(layout: AnswerFolder, arguments: argparse.Namespace) -> None:
    """Before any work is done."""
    from railplan.formats.result_folder import RESULTS, check_writable

    if arguments.out:
        layout.check(arguments.out, force=arguments.force)
    else:
        check_writable(RESULTS / "probe")


def save_answer(answer: Answer, name: str, arguments: argparse.Namespace) -> Path:
    """To `--out`. If there is none, or it can no longer be written, to a new folder in `results`."""
    from railplan.core.errors import InputError
    from railplan.formats.findings import printable
    from railplan.formats.result_folder import new_result_folder
    from railplan.running.signals import on_first_signal

    with on_first_signal(lambda: None), heartbeat(lambda: "writing the files"):
        if arguments.out:
            try:
                return answer.save(arguments.out, force=arguments.force)
            except (InputError, OSError) as error:
                print(f"railplan: error: {printable(str(error))}", file=sys.stderr)
        return answer.save(new_result_folder(name))


def was_saved_as_asked(folder: Path, arguments: argparse.Namespace) -> bool:
    return arguments.out is None or folder == arguments.out
