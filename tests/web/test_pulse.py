from docking.jobs.processes import Process
from docking.jobs.workspace import jobs, store
from docking.web.pulse import pulse
from tests.projects.cases import small_port


def test_the_mark_changes_with_what_a_page_draws_and_not_with_the_progress():
    project, other = (store().create(name, small_port()) for name in ("Quay", "Other quay"))
    marks = [pulse(project.id, other.id)["mark"]]

    def is_new():
        marks.append(pulse(project.id, other.id)["mark"])
        return marks[-1] != marks[-2]

    assert not is_new()
    job = jobs().submit(project.id, "run", {})
    assert is_new()
    jobs().update(job, state="running", step="Kriging", process=Process.of())
    assert is_new()
    jobs().update(job, share=0.5)
    assert not is_new() and pulse(project.id)["share"] == 0.5
    jobs().update(job, state="done")
    assert is_new() and not pulse(project.id)["clock"]
    store().pipeline(project).run("survey")
    assert is_new()
    store().edit(other.id, lambda old: old.replace(name="Renamed"), "tab", 0)
    assert is_new()
    store().delete(project.id)
    assert is_new()
