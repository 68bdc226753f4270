import re

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from tests.support.files import small_town, small_town_files
from tests.support.jobs import work_off


def test_from_a_token_to_hotspots_and_the_token_revoked(cast):
    token = re.search(r'id="secret">([^<]+)', cast.coordinator.post("/account/tokens/", {"name": "Script"}).text)[1]
    client = Client(headers={"Authorization": f"Bearer {token}"}, enforce_csrf_checks=True)

    def post(path, body):
        return client.post(f"/api/studies{path}", body, content_type="application/json")

    assert post("", {"slug": "api", "name": "By script"}).json()["role"] == "coordinator"
    assert "not a time zone" in post("", {"slug": "bad", "name": "Bad", "timezone": "Mars"}).json()["detail"]
    for code, name, data in small_town_files():
        assert client.post(
            "/api/studies/api/uploads", {"participant": code, "files": SimpleUploadedFile(name, data)}
        ).json()["uploads"]
    assert client.get("/api/studies/api/jobs?state=queued").json()["count"] == 24
    work_off()
    page = client.get("/api/studies/api/uploads?limit=5&offset=21").json()
    assert (page["count"], [(row["participant"], row["state"]) for row in page["items"]]) == (24, [("P01", "done")] * 3)

    label = {"participant": "P01", "start": "2025-05-05T10:00Z", "end": "2025-05-05T10:05Z", "label": "Rest"}
    assert [post("/api/labels", [label]).json()["added"] for _ in range(2)] == [1, 0]
    assert client.get("/api/studies/api/labels").json()["items"][0]["label"] == "calm"
    assert post("/api/runs", {"permutations": 3}).status_code == 400
    run = post("/api/runs", {"permutations": 99, "activities": ["walking", "still"]}).json()["id"]
    work_off()
    assert client.get(f"/api/studies/api/runs/{run}").json()["state"] == "done"
    spot = client.get(f"/api/studies/api/runs/{run}/hotspots?limit=1").json()["items"][0]["properties"]
    assert small_town().distances_to_stressors_m(spot["lat"], spot["lon"]).min() < 20

    cast.coordinator.post(re.search(r"/account/tokens/\d+/revoke/", cast.coordinator.get("/account/tokens/").text)[0])
    assert client.get("/api/studies").status_code == 401
