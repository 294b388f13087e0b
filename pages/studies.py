"""`/studies`: the paper's experiments, as published and with our defaults."""

import dash_bootstrap_components as dbc
from dash import dcc, html
from dash.development.base_component import Component

from docking.jobs.workspace import study_store
from docking.projects.store import Project
from docking.views.components import aria, button, buttons, labelled, message_line, page, section, tile_row
from docking.views.studies.content import MEANING, METRIC_NAMES, QUESTION
from docking.views.studies.overview import PRESENTATIONS, study_options
from docking.web.pulse import FOLLOWED

_HINT = (
    "A study repeats one of the paper's experiments on simulated ports, both as published and with our defaults. "
    "Every finished run is saved, so you may leave, cancel and resume, or come back for more seeds."
)


def layout(project: Project) -> Component:
    main = [
        _shown_study(),
        html.Div(tile_row("studies-tiles"), id="studies-headlines", hidden=True),
        _density_question(),
        html.Div(id="studies-results"),
        dcc.Store(id="studies-state"),
    ]
    return page("Studies", _HINT, [_new_study(project)], main)


def _new_study(project: Project) -> Component:
    names = [{"value": name, "label": shown.title} for name, shown in PRESENTATIONS.items()]
    ports = [{"value": "benchmark", "label": "The benchmark ports"}]
    if project.scenario.stacks and not project.scenario.blocks:  # a study would leave the blocks out
        ports.append({"value": "own", "label": "This project's layout"})
    return section(
        "Run a study",
        labelled("Study", dbc.Select(names, "kriging", id="studies-name", size="sm")),
        html.P(id="studies-purpose"),
        labelled("On", dbc.Select(ports, "benchmark", id="studies-port", size="sm")),
        labelled(
            "Seeds",
            dbc.Input(id="studies-seeds", type="text", inputmode="numeric", size="sm"),
            "Each seed is another benchmark port, or another survey and walk in your layout.",
        ),
        dbc.Switch(id="studies-quick", value=False, label="Quick: small ports, short searches"),
        html.P(id="studies-forecast"),
        buttons(button("Start", "studies-start", "play-fill", primary=True)),
        message_line("studies-message"),
    )


def _saved_studies() -> Component:
    options = study_options(study_store().entries())
    newest = options[0]["value"] if options else None
    delete = dcc.ConfirmDialogProvider(
        button("Delete", "studies-delete-button", "trash"),
        id="studies-delete",
        message="Delete this study and all of its saved runs?",
    )
    return html.Div(
        [
            labelled("Your studies", dbc.Select(options, newest, id="studies-shown", size="sm", class_name=FOLLOWED)),
            buttons(button("CSV", "studies-csv", "download"), button("Report", "studies-report", "download"), delete),
        ],
        id="studies-saved",
        hidden=not options,
    )


def _shown_study() -> Component:
    progress = html.Progress(id="studies-progress", max="1", value="0", **aria(label="Progress of the study"))
    running = [progress, button("Cancel", "studies-cancel"), html.Span(id="studies-step")]
    return html.Section(
        [
            _saved_studies(),
            message_line("studies-shown-message"),
            html.Div(id="studies-summary", role="status"),
            html.Div(running, id="studies-running", className="study-line", hidden=True),
            html.Div(button("Resume", "studies-resume", "play-fill"), id="studies-stopped", hidden=True),
        ],
        className="block",
    )


def _density_question() -> Component:
    metrics = [{"value": metric, "label": name} for metric, name in METRIC_NAMES.items()]
    controls = [
        labelled("Error of", dbc.Select(metrics, "sinr", id="studies-metric", size="sm")),
        labelled("At most (dB)", dbc.Input(id="studies-error", value="3", type="text", size="sm")),
    ]
    answer = [message_line("studies-error-message"), html.Div(id="studies-answer"), html.P(MEANING)]
    question = section(QUESTION, html.Div(controls, className="study-line"), *answer)
    return html.Div(question, id="studies-density", hidden=True)
