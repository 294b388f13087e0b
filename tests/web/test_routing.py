from docking.views.shell import ROUTES, address
from tests.projects.cases import small_port
from tests.web.tab import Tab


def test_every_page_opens_for_a_project_and_says_so_for_one_that_is_gone(services):
    server = services.server()
    tab = Tab([server.url], services.data, services.store.create("North quay", small_port()))
    for route in ROUTES:
        assert "North quay" in tab.open(address(route), f"?project={tab.project.id}")
        assert route == "home" or "cannot be opened" in tab.open(address(route), "?project=gone")
    assert "ERROR" not in server.log.read_text()
