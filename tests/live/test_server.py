"""The real `midgrey serve` process, on loopback."""

import signal
import socket
import sys

import httpx
import pytest
from support.live import Server
from support.live_studies import tiny_study
from websockets.exceptions import ConnectionClosed, InvalidStatus

from midgrey.api.serve import serve
from midgrey.errors import MidgreyError
from midgrey.live import protocol
from midgrey.study.store import Store


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tiny_study(tmp_path_factory.mktemp("study"))) as server:
        yield server
        assert "Traceback" not in server.errors()


@pytest.fixture(scope="module")
def get():
    with httpx.Client(trust_env=False, timeout=30) as client:
        yield lambda address, **headers: client.get(address, headers=headers)


def test_every_route_refuses_a_missing_or_wrong_token(server, get):
    pages = [server.console, server.stage, server.handsets[0]]
    media = server.client(server.stage).until(bool)["preload"][0]["url"]
    qr = server.client(server.console).until(bool)["seats"][0]["qr"]
    tokens = {page[page.index("?") :] for page in pages} | {"", "?token=", "?token=é"}
    for link in [*pages, server.origin + media, server.origin + qr]:
        assert get(link).status_code == 200
        for wrong in {link.partition("?")[0] + token for token in tokens} - {link}:
            assert get(wrong).status_code == 403
            if link in pages:
                with pytest.raises(InvalidStatus, match="403"):
                    server.client(wrong if "?" in wrong else wrong + "?")


def test_foreign_host_or_origin_is_refused(server, get):
    assert get(server.console, host="lab.example").status_code == 403
    assert get(server.console, origin="http://lab.example").status_code == 403
    with pytest.raises(InvalidStatus, match="403"):
        server.client(server.console, origin="http://lab.example")
    assert server.client(server.console, origin=server.origin).until(bool)["state"] == "ready"
    assert "default-src 'self'" in get(server.console).headers["content-security-policy"]


def test_only_the_pages_assets_are_served(server, get):
    assert get(server.origin + "/static/socket.js").headers["content-type"].startswith("text/javascript")
    for path in ("/static/..%2Fhub.py", "/static/console.html", "/votes.sqlite", "/docs", "/openapi.json"):
        assert get(server.origin + path).status_code == 404


def test_media_headers_do_not_identify_a_file(server, get):
    link = server.origin + server.client(server.stage).until(bool)["preload"][0]["url"]
    part = get(link, range="bytes=0-9")
    assert (part.status_code, part.content) == (206, get(link).content[:10])
    assert part.headers["etag"].strip('"') in link
    assert "1970" in part.headers["last-modified"]
    assert "content-disposition" not in part.headers


def test_handset_cannot_give_the_operators_commands_and_survives_nonsense(server):
    handset = server.client(server.handsets[0])
    for text in ('{"type": "end"}', '{"type": "start"}', "[", b"\0", '{"type": "vote", "marks": [NaN]}'):
        handset.socket.send(text)
        assert handset.answer()["type"] == "refused"
    assert handset.vote("no such ballot", 3)["type"] == "rejected"


@pytest.mark.parametrize(
    ("messages", "code"),
    [(["x" * (protocol.MAX_MESSAGE_BYTES + 1)], 1009), (["{}"] * 5 * protocol.MAX_MESSAGES_A_SECOND, 1008)],
)
def test_too_large_or_too_many_messages_close_the_socket(server, messages, code):
    handset = server.client(server.handsets[1])
    with pytest.raises(ConnectionClosed) as closed:
        for message in messages:
            handset.socket.send(message)
            handset.answer()
    assert closed.value.rcvd.code == code


def test_second_stage_takes_over_from_the_first(server):
    first = server.client(server.stage)
    first.until(bool)
    server.client(server.stage).until(bool)
    with pytest.raises(ConnectionClosed) as closed:
        first.answer()
    assert closed.value.rcvd.code == protocol.REPLACED


def test_second_server_on_one_study_is_refused(server):
    with pytest.raises(MidgreyError, match="already being served"):
        serve(server.folder, port=0)


def test_busy_port_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy, pytest.raises(MidgreyError, match="is in use"):
        serve(tiny_study(tmp_path), port=busy.getsockname()[1])


def test_killed_server_loses_no_acknowledged_vote_and_goes_on(tmp_path):
    def join():
        return [server.client(link) for link in (server.console, server.stage, *server.handsets)]

    with Server(tiny_study(tmp_path)) as server:
        console, stage, one, two = join()
        console.until(lambda view: "start" in view["actions"])
        console.send("start")
        stage.play()
        first, second, links = one.ballot(), two.ballot(), server.handsets
        assert two.vote(first, 1)["type"] == "rejected"
        assert one.vote(first, 4, id="sent twice")["type"] == "ack"
        server.kill()

        assert server.start().handsets == links
        console, stage, one, two = join()
        assert one.until(bool)["ballot"] == {"key": first, "marks": [4]}
        assert one.vote(first, 4, id="sent twice")["type"] == two.vote(second, 2)["type"] == "ack"
        view = console.until(lambda view: "resume" in view["actions"])
        assert (view["state"], view["trial"]) == ("paused", 0)
        console.send("resume")
        stage.until(lambda view: view["showing"])
        stage.socket.close()
        view = console.until(lambda view: view["state"] == "paused" and view["trial"] == 1)
        assert "stage" in view["reason"]

        if sys.platform != "win32":  # which cannot send Ctrl-C to one process
            server.process.send_signal(signal.SIGINT)
            assert server.process.wait(30) == 0
            assert "Traceback" not in server.errors()
    with Store.read(tmp_path) as store:
        assert [(v.trial, v.seat, v.marks) for v in store.history()] == [(0, 1, (4,)), (0, 2, (2,))]
