"""The handset keeps a vote until it is stored, and never makes one up."""

import pytest
from playwright.sync_api import expect
from support.live.scripted_pages import handset_view, scripted

from midgrey.live.views.phrases import PHRASES

NEXT_TRIAL = {
    "position": {"training": False, "number": 4, "total": 20},
    "ballot": {"key": "k4", "marks": None},
}


def phone(browser, method, **changes):
    view = handset_view(method, **changes)
    return scripted(browser, "handset", view, viewport={"width": 320, "height": 480}, has_touch=True)


def mark(page, label, height):
    """Touches a scale at a fraction of its height."""
    box = page.get_by_role("slider", name=label, exact=True).locator(".scale-rule").bounding_box()
    page.touchscreen.tap(box["x"], box["y"] + box["height"] * (1 - height))


def test_vote_is_resent_across_a_reload_and_called_saved_only_once_acknowledged(browser):
    with phone(browser, "dsis") as server:
        page, status = server.page, server.page.locator("#status")
        page.get_by_role("button", name="Slightly annoying").tap()
        vote = server.next()
        assert (vote["key"], vote["marks"]) == ("k3", [3])
        server.skip(2)
        assert server.next() == vote
        page.reload()
        expect(page.get_by_role("button", pressed=True)).to_contain_text("Slightly annoying")
        server.skip(2)
        assert server.next() == vote
        expect(status).to_have_text(PHRASES["sending"])
        server.say(type="ack", id=vote["id"])
        expect(status).to_have_text(PHRASES["saved"])
        server.show(**NEXT_TRIAL)
        expect(status).to_be_empty()
        expect(page.get_by_role("button", pressed=True)).to_have_count(0)


def test_changed_vote_waits_its_turn_and_a_rejection_is_told(browser):
    with phone(browser, "acr") as server:
        page, status = server.page, server.page.locator("#status")
        page.get_by_role("button", name="Excellent").tap()
        page.keyboard.press("1")
        first = server.next()
        server.skip(2)
        assert server.next() == first
        server.say(type="ack", id=first["id"])
        second = server.next()
        assert (first["marks"], second["marks"]) == ([5], [1])
        expect(status).to_have_text(PHRASES["sending"])
        server.say(type="rejected", id=second["id"], message="")
        expect(status).to_have_text(PHRASES["not_saved"])


def test_minus_sign_makes_the_next_digit_negative_and_no_later_one(browser):
    def sent():
        vote = server.next()
        server.say(type="ack", id=vote["id"])
        return vote["marks"]

    with phone(browser, "comparison") as server:
        page = server.page
        page.locator(".ballot").wait_for()
        for keys, grade, word in [
            ("- 2", -2, "−2Worse"),
            ("2", 2, "+2Better"),
            ("NumpadSubtract Shift 3", -3, "−3Much worse"),  # a French keyboard's digits need Shift
            ("- 4 1", 1, "+1Slightly better"),  # the scale has no -4
            ("- 0", 0, "0The same"),
            ("- Backspace 3", 3, "+3Much better"),
        ]:
            for key in keys.split():
                page.keyboard.press(key)
            assert sent() == [grade]
            expect(page.get_by_role("button", pressed=True)).to_have_text(word)
        page.keyboard.press("-")
        page.get_by_role("button", name="Slightly worse").tap()
        assert sent() == [-1]
        page.keyboard.press("2")
        assert sent() == [2]


def test_silent_link_is_replaced_and_carries_the_waiting_vote(browser):
    with phone(browser, "dsis") as server:
        server.page.get_by_role("button", name="Very annoying").tap()
        vote, carried = server.next(), []
        server.skip(7)
        server.until(lambda: len(server.sockets) == 2)
        server.sockets[1].on_message(carried.append)
        server.skip(2)
        server.until(lambda: carried)
        assert vote["id"] in carried[0]


def test_continuous_marks_start_blank_survive_updates_and_do_not_carry_over(browser):
    with phone(browser, "dscqs") as server:
        page, send = server.page, server.page.get_by_role("button", name="Send")
        marks = page.locator(".scale-mark:visible")
        expect(send).to_be_disabled()
        expect(marks).to_have_count(0)
        mark(page, "A", 0.8)
        server.show(label="B")
        page.reload()
        expect(marks).to_have_count(1)
        expect(send).to_be_disabled()
        page.get_by_role("slider", name="B", exact=True).press("Home")
        page.keyboard.press("PageUp")
        send.tap()
        vote = server.next()
        assert vote["marks"] == [pytest.approx(80, abs=1), 10]
        server.say(type="ack", id=vote["id"])
        expect(page.locator("#status")).to_have_text(PHRASES["saved"])
        expect(send).to_have_text("✓")
        page.get_by_role("slider", name="B", exact=True).press("End")
        expect(page.locator("#status")).to_be_empty()
        server.skip(0.5)
        assert server.next()["marks"][1] == 100
        server.show(**NEXT_TRIAL)
        expect(marks).to_have_count(0)


def test_full_marks_count_when_the_trial_ends_but_half_a_vote_does_not(browser):
    with phone(browser, "dscqs") as server:
        mark(server.page, "A", 0.5)
        server.show(**NEXT_TRIAL)
        expect(server.page.locator("#position")).to_have_text("Trial 4 of 20")
        mark(server.page, "A", 0.3)
        mark(server.page, "B", 0.6)
        server.show(state="finished", position=None, ballot=None)
        vote = server.next()
        assert (vote["key"], vote["marks"]) == ("k4", pytest.approx([30, 60], abs=1))


@pytest.mark.parametrize(("method", "targets"), [("dsis", ".grade"), ("dscqs", ".scale, .ballot-send")])
def test_ballot_fits_a_small_phone_either_way_up(browser, method, targets):
    with phone(browser, method) as server:
        expect(server.page.locator(".ballot")).to_be_visible()
        for width, height in [(320, 480), (568, 280)]:
            server.page.set_viewport_size({"width": width, "height": height})
            for target in server.page.locator(targets).all():
                expect(target).to_be_in_viewport(ratio=1)
                box = target.bounding_box()
                assert min(box["width"], box["height"]) >= 40


def test_every_word_is_the_studys_and_stays_text(browser):
    words = handset_view("dscqs")["words"]
    words |= {
        "language": "ar",
        "instructions": "<>",
        "question": "<!-- ؟ -->",
        "marks": ["أ", "ب"],
        "scale": words["scale"] | {"words": ["جيد"] * 5},
        "phrases": dict.fromkeys(PHRASES, "نص"),
    }
    with phone(browser, "dscqs", words=words, observer="7") as server:
        expect(server.page.locator("h1")).to_have_text("<!-- ؟ -->")
        expect(server.page.locator("html")).to_have_attribute("dir", "rtl")
        assert not any(letter.isascii() and letter.isalpha() for letter in server.page.inner_text("body"))


def test_lone_observer_starts_and_switches_pictures(browser):
    with phone(browser, "dscqs", state="ready", ballot=None, can_start=True) as server:
        server.page.get_by_role("button", name="Start").tap()
        assert server.next() == {"type": "start"}
        server.show(**handset_view("dscqs", side=0))
        server.page.get_by_role("button", name="B", exact=True, pressed=False).tap()
        assert server.next() == {"type": "switch", "side": 1}


def test_answers_are_kept_across_a_reload_and_only_a_rejected_one_is_asked_again(browser):
    age = {"name": "age", "text": "<b>Age?</b>", "choices": [], "number": True, "longest": 500}
    eyes = age | {"name": "eyes", "text": "Glasses?", "choices": ["No", "<i>Yes</i>"], "number": False}
    form = {"key": "f", "consent": None, "questions": [age, eyes]}
    with phone(browser, "acr", state="ready", ballot=None, position=None, form=form) as server:
        page = server.page
        page.get_by_label("<b>Age?</b>").fill("old")
        page.get_by_role("button", name="<i>Yes</i>").tap()
        page.get_by_role("button", name="Send").tap()
        first = server.next()
        page.reload()
        assert server.next() == first and first["text"] == "old"
        server.say(type="rejected", id=first["id"], message="")
        second = server.next()
        assert (second["name"], second["text"]) == ("eyes", "<i>Yes</i>")
        server.say(type="ack", id=second["id"])
        expect(page.locator("#status")).to_have_text(PHRASES["answer_not_saved"])
        expect(page.locator(".question")).to_have_text(["<b>Age?</b>"])


def test_vote_left_under_an_old_link_is_handed_in_from_the_new_one_by_the_same_phone(browser):
    with phone(browser, "acr") as server:
        server.page.get_by_role("button", name="Excellent").tap()
        vote = server.next()
        server.page.goto(server.page.url.replace("token=t", "token=new"))
        assert server.next() == vote
        queries = [socket.url.partition("?")[2] for socket in server.sockets]
        assert set(queries[1:]) == {queries[0].replace("token=t", "token=new"), queries[0] + "&errand"}


def test_screen_is_kept_on_until_the_session_is_over(browser):
    with phone(browser, "acr", state="finished", ballot=None) as server:
        page = server.page
        expect(page.locator("#heading")).to_have_text(PHRASES["finished"])
        page.evaluate("""() => { window.locks = 0; navigator.wakeLock.request = async () =>
          (locks++, Object.assign(new EventTarget(), { release: () => locks-- })) }""")
        server.show(state="ready")
        server.until(lambda: page.evaluate("locks") == 1)
        server.show(state="finished")
        server.until(lambda: page.evaluate("locks") == 0)
