"""One run of a command: from its arguments to a study, and from its result to the streams."""

from itertools import chain

from app.cli import terminal, wording
from app.cli.commands import Command
from app.cli.decisions import decisions_in
from app.cli.flags import REQUEST_FLAGS, flag_of
from app.cli.study_arguments import Arguments, build_study, check_files
from app.codes import Warn
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.schemas.scenario.merging import REFILL_TERMS
from app.study.output_file import check_output
from app.study.results.blocks import Remark, lines

# These read like a part of the scenario, but belong to one rollout.
_NOT_SAVED = "disk_sizes_gb", "hubs", "hub_saving_share", "hub_cost", "hub_disk_sizes"


def run_command(command: Command, options: Arguments, shared: Arguments, uses_market: bool) -> None:
    if (named := shared["named_scenario"]) is not None:
        if shared["scenario"] is not None:
            raise InvalidInputError("Give one scenario file, with or without --scenario.")
        shared["scenario"] = named
    if shared["json"] and shared["csv"]:
        raise InvalidInputError("Choose --json or --csv, not both.")
    check_files(shared)
    if not uses_market:
        unused = (name for name in ("scheme", "retailers", "own_catalogue") if shared[name])
        message = "{} changes no hit probability."
        terminal.warn(Notice(Warn.flag_unused, message.format(flag_of(name))) for name in unused)
    if saved := shared["save"]:
        with wording.naming({"output": "--save"}):
            check_output(saved, ".json")
    flags = {name: flag_of(name) for name in options} | REQUEST_FLAGS
    flags |= {f"catalogue.{name}": flag_of(name) for name in REFILL_TERMS if shared[name]}
    with wording.naming(flags):
        decided = decisions_in(options)
    terms = decided.pop("agreed", None)
    study = build_study(shared, decided.keys() - {"keep"})
    if "keep" in decided:  # Naming one more site must not free those that were saved.
        decided["keep"] = study.decisions.get("keep", {}) | decided["keep"]
    with wording.naming(flags), terminal.progress("Computing") as on_progress:
        if terms:
            from app.cli.agreed_terms import in_api_words

            study = study.changed(**decided).agree(in_api_words(terms, study.scenario))
            for reading in study.readings:
                terminal.say(reading)
        result, remark, blocks = command(
            study.changed(on_progress=on_progress), **options, **decided
        )
        if saved:
            study.changed(**decided).save(saved)
    # After a long table the warnings are still in view; if its pipe closes they are still told.
    try:
        if shared["json"] or shared["csv"]:
            terminal.emit(result.to_json() if shared["json"] else result.to_csv())
        else:
            terminal.show(lines(chain(blocks or result.blocks(), [Remark(remark)] * bool(remark))))
    finally:
        terminal.warn(wording.worded(result.new_warnings, flags))
        if saved and (left_out := [flags[name] for name in _NOT_SAVED if options.get(name)]):
            message = (
                f"--save leaves out {', '.join(left_out)}: a study does not hold what a rollout "
                "compares. Give the same again next time, or save one option with --adopt."
            )
            terminal.warn([Notice(Warn.flag_unused, message)])
