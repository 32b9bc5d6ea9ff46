"""Whether a study's report still follows from the project's files."""

from oneprice.core.errors import InputError
from oneprice.core.files import read_record, sha256
from oneprice.pipeline.layout import Layout
from oneprice.pipeline.ledger import Ledger
from oneprice.studies.inputs import own_files


def is_outdated(layout: Layout, ledger: Ledger) -> bool:
    """Say whether a study's code or files have changed since its report was made."""
    project = layout.project
    # A report keeps the parameters that it used, whatever params.yaml now says.
    harmless = {project.root / "params.yaml", layout.parameters, project.raw}
    for stage in ledger.leading_to([ledger.stages[f"report-{layout.name}"]]):
        if ledger.changed_paths(stage) - (harmless if any(ledger.our_step(stage)) else set()):
            return True
    return not layout.is_current or own_files_changed(layout)


def own_files_changed(layout: Layout) -> bool:
    """Say whether the user's files that a report read are gone or differ.

    This needs no word from DVC, which does not watch a file that only ``--set`` named.
    """
    summary, study = read_record(layout.summary), layout.project.study(layout.name)
    try:
        used = study.parameters.checked(summary["parameters"], study.name)
        files = own_files(study, used, layout.project.root)
    except InputError:
        return True
    return not set(map(sha256, files.values())) <= {one["sha256"] for one in summary["origins"]}
