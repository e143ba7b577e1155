"""Scripts that stand in for what a browser with no screen or phone lacks."""

# As in the Web Share API: a share needs a fresh press, is refused with InvalidStateError while the sheet is open, and
# ends with AbortError if the user closes the sheet. Chrome's canShare allows any file, and its share then refuses with
# NotAllowedError those whose suffix or type is not on its list.
SHARE_SHEET = """{
    let isOpen = false;
    window.shared = [];
    navigator.canShare = () => true;
    navigator.share = async ({text, files = []}) => {
        if (isOpen) throw new DOMException("An earlier share has not yet completed", "InvalidStateError");
        if (!navigator.userActivation.isActive || files.some(f => !f.name.endsWith(".txt") || f.type !== "text/plain"))
            throw new DOMException("Permission denied", "NotAllowedError");
        if (window.closesSheet) throw new DOMException("Share canceled", "AbortError");
        isOpen = true;
        await new Promise(resolve => setTimeout(resolve, 100));
        shared.push(text ?? [...new Uint8Array(await files[0].arrayBuffer())]);
        isOpen = false;
    };
}"""

# As in the Clipboard API, where the user or the browser denies the permission.
REFUSED_CLIPBOARD = """["readText", "writeText"].forEach(name => {
    navigator.clipboard[name] = () => Promise.reject(new DOMException("Permission denied", "NotAllowedError"));
})"""

# Leaves the microphone's track in `track`. As in Media Capture and Streams, one whose device has gone is ended and
# fires "ended", one that a phone call has taken fires "mute", and one that is not enabled gives silence.
MICROPHONE = """
    const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
    navigator.mediaDevices.getUserMedia = async wanted => {
        const stream = await open(wanted);
        [window.track] = stream.getTracks();
        track.enabled = !window.isMuted;
        return stream;
    }"""
