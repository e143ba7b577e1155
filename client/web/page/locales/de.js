// German. A language model made this translation.

export default {
  "A language model translated this page. It may have mistakes.":
    "Diese Seite hat ein KI-Sprachmodell übersetzt. Sie kann Fehler enthalten.",
  "A new version is ready. It starts once this page is closed in every tab.":
    "Eine neue Version ist bereit. Sie startet, sobald diese Seite in allen Tabs geschlossen wurde.",
  "A packet is cut short, and was left out. Copy the whole of it, or ask for it to be sent again.":
    "Ein Paket ist abgeschnitten und wurde ausgelassen. Kopieren Sie es vollständig oder lassen Sie es noch einmal senden.",
  "A packet is damaged, and was left out. Copy it again, or ask for it to be sent again.":
    "Ein Paket ist beschädigt und wurde ausgelassen. Kopieren Sie es erneut oder lassen Sie es noch einmal senden.",
  "A recogniser wrote this. (?) marks a doubt.":
    "Dies hat eine Spracherkennung geschrieben. (?) zeigt eine unsichere Stelle.",
  "Add repair packets": "Reparaturpakete hinzufügen",
  "Add your name": "Namen angeben",
  "All that you said. It guides the voice, and goes with it in writing.":
    "Alles, was Sie gesagt haben. Es leitet die Stimme und wird als Text mitgesendet.",
  "Any one of these {all} packets is enough.|Any {count} of these {all} packets are enough.":
    "Ein beliebiges dieser {all} Pakete genügt.|Beliebige {count} dieser {all} Pakete genügen.",
  "API reference": "API-Referenz",
  "APRS message": "APRS-Nachricht",
  "As files, for a modem or a program": "Als Dateien, für ein Modem oder Programm",
  "As text, to paste": "Als Text, zum Einfügen",
  "bit/s": "Bit/s",
  Bits: "Bits",
  "Browsers give the microphone only to pages on HTTPS or localhost. Open this page there.":
    "Browser geben das Mikrofon nur für Seiten über HTTPS oder localhost frei. Öffnen Sie diese Seite dort.",
  Cancel: "Abbrechen",
  "Cancelled.": "Abgebrochen.",
  Caption: "Begleittext",
  Check: "Prüfen",
  Close: "Schließen",
  Confidence: "Zuverlässigkeit",
  "Copied. Paste it where it is going.": "Kopiert. Fügen Sie es in der Ziel-App ein.",
  Copy: "Kopieren",
  "Copy all": "Alle kopieren",
  "Copy this": "Zum Kopieren",
  "Copy: {title}": "Kopieren: {title}",
  Decoded: "Decodiert",
  Delete: "Löschen",
  "Delete for good": "Endgültig löschen",
  Details: "Details",
  Discard: "Verwerfen",
  Dismiss: "Ausblenden",
  Done: "Fertig",
  "Downloading: {done} of {total} MB. Stay online.": "Download: {done} von {total} MB. Bleiben Sie online.",
  Durations: "Lautdauern",
  "E-mail, or any app with no limit": "E-Mail oder App ohne Längenlimit",
  "Encoding… {percent}%": "Wird codiert… {percent} %",
  "English text, with any numbers, times and call signs": "Englischer Text, auch mit Zahlen, Uhrzeiten und Rufzeichen",
  "Enter the API key.": "Geben Sie den API-Schlüssel ein.",
  Fast: "Schnell",
  Field: "Feld",
  Framing: "Rahmung",
  "Frequency is on the left. The blue line is the pitch that was sent, with its scale on the right. Press a spectrogram to play it from there. A yellow frame marks a doubt: press it to hear just that.":
    "Links steht die Frequenz. Die blaue Linie ist die gesendete Tonhöhe, ihre Skala steht rechts. Tippen Sie auf ein Spektrogramm, um ab dort abzuspielen. Ein gelber Rahmen zeigt eine unsichere Stelle: Tippen Sie darauf, um nur diese zu hören.",
  "Garmin inReach message": "Garmin-inReach-Nachricht",
  "Get speaking too ({size} MB)": "Auch Sprechen laden ({size} MB)",
  "Headers and checks": "Header und Prüfsummen",
  "Hear what you said": "Original anhören",
  "How much of the packet is used": "Wie viel vom Paket belegt ist",
  Install: "Installieren",
  "Install this first": "Zuerst installieren",
  "Its VOCODER_ORIGINS must list {origin}.": "Seine Variable VOCODER_ORIGINS muss {origin} enthalten.",
  Length: "Länge",
  "Listening works offline, but speaking does not yet.": "Hören funktioniert offline, Sprechen noch nicht.",
  Loudness: "Lautstärke",
  "Making the packets…": "Pakete werden erstellt…",
  "MeshCore app, in a chat": "MeshCore-App, im Chat",
  "MeshCore data, not for its app": "MeshCore-Daten, nicht für die App",
  "Meshtastic app, in a chat": "Meshtastic-App, im Chat",
  "Meshtastic data, not for its app": "Meshtastic-Daten, nicht für die App",
  "Message deleted.|{count} messages deleted.": "Nachricht gelöscht.|{count} Nachrichten gelöscht.",
  Messages: "Nachrichten",
  Model: "Modell",
  "More for this message": "Mehr zu dieser Nachricht",
  "Much of it may be misheard. Listen before you send it.":
    "Vieles wurde vielleicht falsch erkannt. Hören Sie es vor dem Senden an.",
  "Name, serial and doubts": "Name, Laufnummer und unsichere Stellen",
  "Next passage": "Nächste Stelle",
  "No message has those words.": "Keine Nachricht enthält diese Wörter.",
  "No speech was heard, so only silence would arrive. Check the microphone, and speak nearer.":
    "Es war keine Sprache zu hören, es käme also nur Stille an. Prüfen Sie das Mikrofon und sprechen Sie näher daran.",
  "No speech was heard, so the passage is as it was.":
    "Es war keine Sprache zu hören, daher bleibt die Stelle unverändert.",
  None: "Keine",
  Normal: "Normal",
  "Nothing was recorded. Hold the button while you speak.":
    "Es wurde nichts aufgenommen. Halten Sie die Taste gedrückt, während Sie sprechen.",
  "Nothing works offline yet.": "Offline funktioniert noch nichts.",
  "One packet holds {seconds} s of speech.": "Ein Paket fasst {seconds} s Sprache.",
  "Open a recording or packets": "Aufnahme oder Pakete öffnen",
  "Open the new icon while online, and wait until it works offline.":
    "Öffnen Sie das neue Symbol, solange Sie online sind, und warten Sie, bis es offline funktioniert.",
  "Open the other links, or paste the rest when it comes.":
    "Öffnen Sie die übrigen Links oder fügen Sie den Rest ein, sobald er ankommt.",
  Original: "Original",
  "Packet {first} is missing.": "Paket {first} fehlt.",
  "Packet {number} of {count}": "Paket {number} von {count}",
  Packets: "Pakete",
  "Packets {first} to {last} are missing.": "Die Pakete {first} bis {last} fehlen.",
  "Part of it is damaged, or mixed with another message. Ask for it to be sent again.":
    "Ein Teil ist beschädigt oder mit einer anderen Nachricht vermischt. Lassen Sie sie noch einmal senden.",
  "Passage {number} of {count}, at {seconds} s": "Stelle {number} von {count}, bei {seconds} s",
  Paste: "Einfügen",
  "Paste or type packets here. They start with %": "Pakete hier einfügen oder eintippen. Sie beginnen mit %",
  "Paste the rest when it comes.": "Fügen Sie den Rest ein, sobald er ankommt.",
  Pause: "Pause",
  Phonemes: "Phoneme",
  Pitch: "Tonhöhe",
  Play: "Abspielen",
  "Play this passage": "Diese Stelle abspielen",
  Position: "Position",
  "Press Record and speak. Your voice becomes a few short lines of text, called packets, that any radio or messaging app can carry.":
    "Tippen Sie auf „Aufnehmen“ und sprechen Sie. Ihre Stimme wird zu wenigen kurzen Textzeilen, den Paketen, die jedes Funkgerät und jede Nachrichten-App übertragen kann.",
  "Previous passage": "Vorige Stelle",
  Quality: "Qualität",
  Rate: "Bitrate",
  "Reading…": "Wird gelesen…",
  "Ready to send.": "Sendebereit.",
  "Ready to send: {count} packet|Ready to send: {count} packets":
    "Sendebereit: {count} Paket|Sendebereit: {count} Pakete",
  Received: "Empfangen",
  Record: "Aufnehmen",
  "Recordings and packets are sent to the service, which does not store them.":
    "Aufnahmen und Pakete werden an den Dienst gesendet, der sie nicht speichert.",
  "Recording…": "Aufnahme läuft…",
  "Repair packet {number}": "Reparaturpaket {number}",
  "Repair packets were added to the list. They make up for packets that are lost on the way.":
    "Der Liste wurden Reparaturpakete hinzugefügt. Sie ersetzen Pakete, die unterwegs verloren gehen.",
  Reply: "Antworten",
  "Safari deletes this tab's downloads and messages after a week unused. The icon starts empty, and keeps its own.":
    "Safari löscht Downloads und Nachrichten dieses Tabs nach einer Woche ohne Nutzung. Das Symbol startet leer und behält seine eigenen.",
  Save: "Speichern",
  "Save a player that needs no site": "Player speichern, der ohne Website läuft",
  "Save as a file": "Als Datei speichern",
  "Save the packets": "Pakete speichern",
  "Save the recording": "Aufnahme speichern",
  "Save the sound": "Ton speichern",
  "Save: {title}": "Speichern: {title}",
  "Say a text": "Text vorlesen",
  "Say it": "Vorlesen",
  "Say it again": "Neu sprechen",
  "Say that passage again, and then press Stop.":
    "Sprechen Sie die Stelle noch einmal und tippen Sie dann auf „Stopp“.",
  Search: "Suchen",
  "Search names and words": "Namen und Wörter suchen",
  "Send as links, to someone who does not have this page": "Als Links senden, an jemanden ohne diese Seite",
  "Send it another way": "Auf anderem Weg senden",
  "Sent: {title}": "Gesendet: {title}",
  Settings: "Einstellungen",
  Share: "Anteil",
  "Share: {title}": "Teilen: {title}",
  Size: "Größe",
  Slow: "Langsam",
  "Some of the words and the sound disagree. Listen before you send it.":
    "Einige Wörter stimmen nicht mit dem Ton überein. Hören Sie es vor dem Senden an.",
  "Something went wrong: {error}": "Etwas ist schiefgegangen: {error}",
  "Speaking and listening work offline.": "Sprechen und Hören funktionieren offline.",
  "Speaking…": "Wird vorgelesen…",
  "Spectrograms, phonemes and pitch": "Spektrogramme, Phoneme und Tonhöhe",
  "Speech is coded on this device, and nothing leaves it.":
    "Die Sprache wird auf diesem Gerät codiert, und nichts verlässt es.",
  "Speech that fits a text message": "Sprache, die in eine Textnachricht passt",
  Speed: "Tempo",
  "Spoken text": "Vorgelesener Text",
  Stop: "Stopp",
  "Tap Share, and then Add to Home Screen.": "Tippen Sie auf „Teilen“ und dann auf „Zum Home-Bildschirm“.",
  "Text message (SMS)": "Textnachricht (SMS)",
  "That file cannot be read as sound. It may be damaged. Choose a WAV or an MP3, or record here.":
    "Diese Datei lässt sich nicht als Ton lesen. Vielleicht ist sie beschädigt. Wählen Sie eine WAV- oder MP3-Datei oder nehmen Sie hier auf.",
  "That is not a web address.": "Das ist keine Webadresse.",
  "That is too long for this page. Use under ten minutes.":
    "Das ist zu lang für diese Seite. Bleiben Sie unter zehn Minuten.",
  "That is too long or too large. Use a shorter one.": "Das ist zu lang oder zu groß. Verwenden Sie etwas Kürzeres.",
  "That is too much to read at once. Give it in smaller parts.":
    "Das ist zu viel auf einmal. Geben Sie es in kleineren Teilen ein.",
  "That text cannot be spoken. Use English words.":
    "Dieser Text lässt sich nicht sprechen. Verwenden Sie englische Wörter.",
  "That voice cannot be used. Choose another in Settings.":
    "Diese Stimme lässt sich nicht verwenden. Wählen Sie in den Einstellungen eine andere.",
  "That was made with a newer version of the codec. Ask the sender for the address of their page.":
    "Das wurde mit einer neueren Version des Codecs erstellt. Fragen Sie den Absender nach der Adresse seiner Seite.",
  "That was made with another version of the codec. Ask the sender for the address of their page.":
    "Das wurde mit einer anderen Version des Codecs erstellt. Fragen Sie den Absender nach der Adresse seiner Seite.",
  "The address leaves too little room in the packets. Use a shorter one, or send without links.":
    "Die Adresse lässt in den Paketen zu wenig Platz. Verwenden Sie eine kürzere oder senden Sie ohne Links.",
  "The API key was refused. Enter it again.": "Der API-Schlüssel wurde abgelehnt. Geben Sie ihn erneut ein.",
  "The beginning is missing.": "Der Anfang fehlt.",
  "The browser did not give the clipboard. Paste into the box instead.":
    "Der Browser hat die Zwischenablage nicht freigegeben. Fügen Sie den Text in das Feld ein.",
  "The browser lets this page keep nothing. Save any message that you need before you leave.":
    "Der Browser lässt diese Seite nichts speichern. Sichern Sie wichtige Nachrichten, bevor Sie sie verlassen.",
  "The browser refused to share it. Use the button beside Share.":
    "Der Browser hat das Teilen verweigert. Verwenden Sie die Schaltfläche daneben.",
  "The browser would not copy it for you. Select all of it, and copy it yourself.":
    "Der Browser hat das Kopieren verweigert. Markieren Sie alles und kopieren Sie es selbst.",
  "The clipboard holds no text. Copy a packet first: it is a line that starts with %.":
    "Die Zwischenablage enthält keinen Text. Kopieren Sie zuerst ein Paket: eine Zeile, die mit % beginnt.",
  "The codec failed in this browser. Update the browser, or use another. ({detail})":
    "Der Codec läuft in diesem Browser nicht. Aktualisieren Sie den Browser oder verwenden Sie einen anderen. ({detail})",
  "The codec reports a problem.": "Der Codec meldet ein Problem.",
  "The download has stopped. It will go on from there when the network is back.":
    "Der Download ist unterbrochen. Er wird fortgesetzt, sobald das Netz wieder da ist.",
  "The end is missing, from packet {first}.": "Das Ende fehlt, ab Paket {first}.",
  "The end is missing.": "Das Ende fehlt.",
  "The file has {size} bytes, and the service takes at most {most}. Use a smaller one.":
    "Die Datei hat {size} Byte, der Dienst nimmt höchstens {most} an. Verwenden Sie eine kleinere.",
  "The message is complete.": "Die Nachricht ist vollständig.",
  "The message is not complete yet.": "Die Nachricht ist noch nicht vollständig.",
  "The microphone cannot be opened. Close the program that is using it.":
    "Das Mikrofon lässt sich nicht öffnen. Schließen Sie das Programm, das es verwendet.",
  "The microphone cannot be opened: {error}": "Das Mikrofon lässt sich nicht öffnen: {error}",
  "The microphone is blocked. Allow it in the browser's settings for this site.":
    "Das Mikrofon ist gesperrt. Erlauben Sie es in den Browser-Einstellungen für diese Website.",
  "The microphone was lost, so the recording stopped early. Listen to its end.":
    "Das Mikrofon ist ausgefallen, daher endete die Aufnahme vorzeitig. Hören Sie sich das Ende an.",
  "The page was closed while recording. This is what had been said by then.":
    "Die Seite wurde während der Aufnahme geschlossen. Dies wurde bis dahin gesagt.",
  "The phonemes that were sent, in IPA": "Die gesendeten Phoneme, in IPA",
  "The recording is cut short. Listen to its end.": "Die Aufnahme ist abgeschnitten. Hören Sie sich das Ende an.",
  "The recording stopped at the limit of two minutes. Record the rest as another message.":
    "Die Aufnahme endete an der Grenze von zwei Minuten. Nehmen Sie den Rest als weitere Nachricht auf.",
  "The service answered with status {status}.": "Der Dienst hat mit Status {status} geantwortet.",
  "The service at {address} did not answer. Check that it is running.":
    "Der Dienst unter {address} antwortet nicht. Prüfen Sie, ob er läuft.",
  "The service is busy. Try again in a moment.": "Der Dienst ist ausgelastet. Versuchen Sie es gleich noch einmal.",
  "The speech from {start} to {end} s is missing.": "Die Sprache von {start} bis {end} s fehlt.",
  "The web address of this page, for sending packets as links":
    "Die Webadresse dieser Seite, um Pakete als Links zu senden",
  "There is no microphone. Connect one.": "Es gibt kein Mikrofon. Schließen Sie eines an.",
  "There is no packet in that. A packet is a line that starts with %: copy the whole line.":
    "Darin ist kein Paket. Ein Paket ist eine Zeile, die mit % beginnt: Kopieren Sie die ganze Zeile.",
  "There is no room for the words in writing, so only the speech is sent.":
    "Für den Wortlaut als Text ist kein Platz, daher wird nur die Sprache gesendet.",
  "There is not enough memory. Close other apps.": "Der Arbeitsspeicher reicht nicht. Schließen Sie andere Apps.",
  "These packets cannot be played alone. Paste more of the message.":
    "Diese Pakete lassen sich allein nicht abspielen. Fügen Sie mehr von der Nachricht ein.",
  "This browser cannot edit that recording. Type the words instead.":
    "Dieser Browser kann diese Aufnahme nicht bearbeiten. Tippen Sie stattdessen den Wortlaut ein.",
  "This browser cannot read {format} recordings. Convert it to WAV, MP3 or AAC, or record it here.":
    "Dieser Browser kann keine Aufnahmen im Format {format} lesen. Wandeln Sie sie in WAV, MP3 oder AAC um oder nehmen Sie hier auf.",
  "This device had no room to keep the recording. Make it again.":
    "Auf diesem Gerät war kein Platz für die Aufnahme. Nehmen Sie sie erneut auf.",
  "This device has no room for the download. Free {size} MB.":
    "Auf diesem Gerät ist kein Platz für den Download. Geben Sie {size} MB frei.",
  "This does not fit the packets. Send it another way, or with fewer words or a shorter name.":
    "Das passt nicht in die Pakete. Senden Sie es auf anderem Weg, mit weniger Wörtern oder mit kürzerem Namen.",
  "This file plays messages on this device, and uses no network.":
    "Diese Datei spielt Nachrichten auf diesem Gerät ab und braucht kein Netz.",
  "This is not kept: the device's storage is full or forbidden. Save it, or delete other messages.":
    "Nicht gespeichert: Der Speicher des Geräts ist voll oder gesperrt. Speichern Sie dies als Datei oder löschen Sie andere Nachrichten.",
  "This key is sent with each request. The page forgets it when you leave.":
    "Dieser Schlüssel wird mit jeder Anfrage gesendet. Die Seite vergisst ihn, wenn Sie sie verlassen.",
  "This needs the rest of the download. Go online, and it will go on.":
    "Dafür fehlt noch der Rest des Downloads. Gehen Sie online, dann geht es weiter.",
  "This page can only play messages.": "Diese Seite kann Nachrichten nur abspielen.",
  "This service has no decoder. Set its VOCODER_DECODER_URL to the address of one.":
    "Dieser Dienst hat keinen Decoder. Setzen Sie VOCODER_DECODER_URL auf die Adresse eines Decoders.",
  "This service has no encoder. Set its VOCODER_ENCODER_URL to the address of one.":
    "Dieser Dienst hat keinen Encoder. Setzen Sie VOCODER_ENCODER_URL auf die Adresse eines Encoders.",
  "This service needs an API key.": "Dieser Dienst braucht einen API-Schlüssel.",
  "Those packets belong to {count} message.|Those packets belong to {count} messages.":
    "Diese Pakete gehören zu {count} Nachricht.|Diese Pakete gehören zu {count} Nachrichten.",
  "To work offline, this page must come over HTTPS, outside a private window.":
    "Um offline zu funktionieren, muss diese Seite über HTTPS und außerhalb eines privaten Fensters geöffnet werden.",
  Total: "Gesamt",
  "Transfer vectors": "Transfervektoren",
  "Try again": "Erneut versuchen",
  "Type the words": "Wortlaut eintippen",
  Undo: "Rückgängig",
  "Undo the new passage": "Neue Stelle zurücknehmen",
  "Use key": "Schlüssel verwenden",
  "Use these words": "Wortlaut übernehmen",
  "vocoder: speech that fits a text message": "vocoder: Sprache, die in eine Textnachricht passt",
  Voice: "Stimme",
  "When packets come to you, copy them and press Paste.":
    "Wenn Sie Pakete erhalten, kopieren Sie sie und tippen Sie auf „Einfügen“.",
  "Where is it going?": "Wohin geht die Nachricht?",
  "Where the bits went": "Wofür die Bits verwendet wurden",
  You: "Sie",
  "You have that already.": "Das haben Sie schon.",
  "You, as {name}": "Sie, als {name}",
  "Your messages are kept on this device.": "Ihre Nachrichten bleiben auf diesem Gerät gespeichert.",
  "Your name or call sign, which is sent with each message":
    "Ihr Name oder Rufzeichen, wird mit jeder Nachricht gesendet",
  "Zoom in": "Vergrößern",
  "Zoom out": "Verkleinern",
  "{bitrate} bit/s": "{bitrate} Bit/s",
  "{count} byte|{count} bytes": "{count} Byte|{count} Byte",
  "{count} passage may be misheard.|{count} passages may be misheard.":
    "{count} Stelle wurde vielleicht falsch erkannt.|{count} Stellen wurden vielleicht falsch erkannt.",
  "{gone} of {count} packet sent|{gone} of {count} packets sent":
    "{gone} von {count} Paket gesendet|{gone} von {count} Paketen gesendet",
  "{name} cannot be read. Choose a file, not a folder, that has not moved or changed.":
    "{name} kann nicht gelesen werden. Wählen Sie eine Datei (keinen Ordner), die nicht verschoben oder geändert wurde.",
  "{name} is neither a recording nor packets.": "{name} enthält weder eine Aufnahme noch Pakete.",
  "{name} is over {most} MB. Use a smaller file.":
    "{name} ist größer als {most} MB. Verwenden Sie eine kleinere Datei.",
  "{seconds} s": "{seconds} s",
  "{time}, in about {count} or {more} packets": "{time}, in etwa {count} oder {more} Paketen",
  "{time}, in one packet": "{time}, in einem Paket",
  "{time}, stops in {left} s": "{time}, endet in {left} s",
};
