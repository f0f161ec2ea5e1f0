"""The system's Chromium, kept to loopback."""

import functools
import os
import re
import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

MADE_UP_HOST = "phones.test"  # on loopback too, but no secure context
_OFFLINE = [
    f"--host-resolver-rules=MAP {MADE_UP_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
]
# Every window, even a headless one, loads these pages, which cost twice as much as the page under test.
_ADDRESS_BAR = "WebUIOmniboxPopup,WebUIOmniboxAimPopup"
_features_off = []


def launch(browser_type, *flags, **options):
    names = [os.environ.get("MIDGREY_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names)), None)
    start = functools.partial(browser_type.launch, executable_path=path, **options)
    if not _features_off:  # a second --disable-features replaces Playwright's own, so that is read first
        with start(args=_OFFLINE) as plain:
            command = plain.new_browser_cdp_session().send("SystemInfo.getInfo")["commandLine"]
        _features_off.extend([*re.findall(r"--disable-features=(\S+)", command), _ADDRESS_BAR])
    return start(args=[*_OFFLINE, f"--disable-features={','.join(_features_off)}", *flags])


@contextmanager
def chromium(*flags, **options):
    """Playwright holds the thread's event loop meanwhile, so this cannot outlast a module of tests."""
    with sync_playwright() as playwright, launch(playwright.chromium, *flags, **options) as browser:
        yield browser
