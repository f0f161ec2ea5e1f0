"""What passes between the server and its pages. Each role has a module of its views and commands.

Routes. Each but /static/ needs `?token=`; a page passes on its own `location.search`.

    /console  /stage  /handset    web/console.html, web/stage.html, web/handset.html
    <page's path>/socket          that page's one WebSocket, carrying JSON text
    /media/<key>                  a picture or pattern for the stage (views give the whole URL)
    /console/qr/<seat>            a seat's QR code as SVG (views give the whole URL)
    /console/results/<name>       scores.json, report.html, votes.csv or votes.xlsx, between sessions
    /static/<file>                the scripts and styles in web/

The server sends the role's whole view on connecting and after every change, and a `Ping` every two seconds
(a page that hears nothing for six should reconnect). A page sends its role's commands. A `Vote` or an
`Answer` gets `Ack` or `Rejected`; continuous.py has two more with answers; any other command is answered only
if it fails, by `Refused`.

A handset adds `&phone=`, an id that its browser keeps, to its socket's address. With `&errand` too it takes
no seat, and only hands in what was left unsent on that link. So does a link that has since been renewed.

A page reconnects whenever its socket closes, except with code REPLACED: another stage has taken over.
1008 closes a socket that sends too often, 1009 one whose message is too large, and 1013 the oldest of too
many on one token.
The content security policy allows the page's own origin, plus blob: and data: for images and media.
"""

REPLACED = 4001
PING_SECONDS = 2
MAX_MESSAGE_BYTES = 16_384
MAX_MESSAGES_A_SECOND = 100
