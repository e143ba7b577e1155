// Italian. A language model made this translation.

export default {
  "A language model translated this page. It may have mistakes.":
    "Questa pagina è stata tradotta da un modello linguistico (IA). Può contenere errori.",
  "A new version is ready. It starts once this page is closed in every tab.":
    "È pronta una nuova versione. Si avvierà dopo la chiusura di questa pagina in tutte le schede.",
  "A packet is cut short, and was left out. Copy the whole of it, or ask for it to be sent again.":
    "Un pacchetto è troncato ed è stato escluso. Copialo per intero o chiedi di rinviarlo.",
  "A packet is damaged, and was left out. Copy it again, or ask for it to be sent again.":
    "Un pacchetto è danneggiato ed è stato escluso. Copialo di nuovo o chiedi di rinviarlo.",
  "A recogniser wrote this. (?) marks a doubt.": "Testo scritto dal riconoscimento vocale. (?) indica un dubbio.",
  "Add repair packets": "Aggiungi pacchetti di recupero",
  "Add your name": "Aggiungi il tuo nome",
  "All that you said. It guides the voice, and goes with it in writing.":
    "Tutto ciò che hai detto. Guida la voce e la accompagna per iscritto.",
  "Any one of these {all} packets is enough.|Any {count} of these {all} packets are enough.":
    "Basta uno qualsiasi di questi {all} pacchetti.|Bastano {count} qualsiasi di questi {all} pacchetti.",
  "API reference": "Documentazione API",
  "APRS message": "Messaggio APRS",
  "As files, for a modem or a program": "Come file, per un modem o un programma",
  "As text, to paste": "Come testo, da incollare",
  "bit/s": "bit/s",
  Bits: "Bit",
  "Browsers give the microphone only to pages on HTTPS or localhost. Open this page there.":
    "I browser concedono il microfono solo alle pagine su HTTPS o localhost. Apri questa pagina da lì.",
  Cancel: "Annulla",
  "Cancelled.": "Annullato.",
  Caption: "Testo",
  Check: "Controlla",
  Close: "Chiudi",
  Confidence: "Affidabilità",
  "Copied. Paste it where it is going.": "Copiato. Incollalo dove vuoi inviarlo.",
  Copy: "Copia",
  "Copy all": "Copia tutto",
  "Copy this": "Copia questo",
  "Copy: {title}": "Copia: {title}",
  Decoded: "Decodificato",
  Delete: "Elimina",
  "Delete for good": "Elimina per sempre",
  Details: "Dettagli",
  Discard: "Scarta",
  Dismiss: "Nascondi",
  Done: "Fatto",
  "Downloading: {done} of {total} MB. Stay online.": "Download: {done} di {total} MB. Resta online.",
  Durations: "Durate",
  "E-mail, or any app with no limit": "E-mail o app senza limiti",
  "Encoding… {percent}%": "Codifica… {percent}%",
  "English text, with any numbers, times and call signs": "Testo in inglese, anche con numeri, orari e nominativi",
  "Enter the API key.": "Inserisci la chiave API.",
  Fast: "Veloce",
  Field: "Campo",
  Framing: "Delimitazione",
  "Frequency is on the left. The blue line is the pitch that was sent, with its scale on the right. Press a spectrogram to play it from there. A yellow frame marks a doubt: press it to hear just that.":
    "La frequenza è a sinistra. La linea blu è l’intonazione inviata, con la sua scala a destra. Premi uno spettrogramma per ascoltare da quel punto. Una cornice gialla indica un dubbio: premila per ascoltare solo quella parte.",
  "Garmin inReach message": "Messaggio Garmin inReach",
  "Get speaking too ({size} MB)": "Scarica per parlare ({size} MB)",
  "Headers and checks": "Intestazioni e controlli",
  "Hear what you said": "Ascolta l’originale",
  "How much of the packet is used": "Quanto del pacchetto è usato",
  Install: "Installa",
  "Install this first": "Prima installala",
  "Its VOCODER_ORIGINS must list {origin}.": "La sua variabile VOCODER_ORIGINS deve includere {origin}.",
  Length: "Durata",
  "Listening works offline, but speaking does not yet.": "Offline puoi ascoltare, ma non ancora parlare.",
  Loudness: "Volume",
  "Making the packets…": "Creazione dei pacchetti…",
  "MeshCore app, in a chat": "App MeshCore, in chat",
  "MeshCore data, not for its app": "Dati MeshCore, non per l’app",
  "Meshtastic app, in a chat": "App Meshtastic, in chat",
  "Meshtastic data, not for its app": "Dati Meshtastic, non per l’app",
  "Message deleted.|{count} messages deleted.": "Messaggio eliminato.|{count} messaggi eliminati.",
  Messages: "Messaggi",
  Model: "Modello",
  "More for this message": "Altre opzioni per questo messaggio",
  "Much of it may be misheard. Listen before you send it.":
    "Gran parte potrebbe essere stata fraintesa. Ascolta prima di inviare.",
  "Name, serial and doubts": "Nome, numero e dubbi",
  "Next passage": "Passaggio successivo",
  "No message has those words.": "Nessun messaggio contiene queste parole.",
  "No speech was heard, so only silence would arrive. Check the microphone, and speak nearer.":
    "Non si è sentita alcuna voce, quindi arriverebbe solo silenzio. Controlla il microfono e parla più vicino.",
  "No speech was heard, so the passage is as it was.":
    "Non si è sentita alcuna voce, quindi il passaggio resta com’era.",
  None: "Nessuna",
  Normal: "Normale",
  "Nothing was recorded. Hold the button while you speak.":
    "Non è stato registrato nulla. Tieni premuto il pulsante mentre parli.",
  "Nothing works offline yet.": "Offline non funziona ancora nulla.",
  "One packet holds {seconds} s of speech.": "Un pacchetto contiene {seconds} s di parlato.",
  "Open a recording or packets": "Apri una registrazione o dei pacchetti",
  "Open the new icon while online, and wait until it works offline.":
    "Apri la nuova icona mentre sei online e attendi che funzioni offline.",
  "Open the other links, or paste the rest when it comes.": "Apri gli altri link o incolla il resto quando arriva.",
  Original: "Originale",
  "Packet {first} is missing.": "Manca il pacchetto {first}.",
  "Packet {number} of {count}": "Pacchetto {number} di {count}",
  Packets: "Pacchetti",
  "Packets {first} to {last} are missing.": "Mancano i pacchetti da {first} a {last}.",
  "Part of it is damaged, or mixed with another message. Ask for it to be sent again.":
    "Una parte è danneggiata o mescolata con un altro messaggio. Chiedi di rinviarlo.",
  "Passage {number} of {count}, at {seconds} s": "Passaggio {number} di {count}, a {seconds} s",
  Paste: "Incolla",
  "Paste or type packets here. They start with %": "Incolla o scrivi qui i pacchetti. Iniziano con %",
  "Paste the rest when it comes.": "Incolla il resto quando arriva.",
  Pause: "Pausa",
  Phonemes: "Fonemi",
  Pitch: "Intonazione",
  Play: "Riproduci",
  "Play this passage": "Riproduci questo passaggio",
  Position: "Posizione",
  "Press Record and speak. Your voice becomes a few short lines of text, called packets, that any radio or messaging app can carry.":
    "Premi «Registra» e parla. La tua voce diventa poche brevi righe di testo, dette pacchetti, che qualsiasi radio o app di messaggi può trasmettere.",
  "Previous passage": "Passaggio precedente",
  Quality: "Qualità",
  Rate: "Bitrate",
  "Reading…": "Lettura…",
  "Ready to send.": "Pronto da inviare.",
  "Ready to send: {count} packet|Ready to send: {count} packets":
    "Pronto da inviare: {count} pacchetto|Pronto da inviare: {count} pacchetti",
  Received: "Ricevuto",
  Record: "Registra",
  "Recordings and packets are sent to the service, which does not store them.":
    "Registrazioni e pacchetti vengono inviati al servizio, che non li conserva.",
  "Recording…": "Registrazione…",
  "Repair packet {number}": "Pacchetto di recupero {number}",
  "Repair packets were added to the list. They make up for packets that are lost on the way.":
    "All’elenco sono stati aggiunti pacchetti di recupero. Compensano quelli persi per strada.",
  Reply: "Rispondi",
  "Safari deletes this tab's downloads and messages after a week unused. The icon starts empty, and keeps its own.":
    "Safari elimina download e messaggi di questa scheda dopo una settimana di inutilizzo. L’icona parte vuota e conserva i propri.",
  Save: "Salva",
  "Save a player that needs no site": "Salva un lettore che non ha bisogno del sito",
  "Save as a file": "Salva come file",
  "Save the packets": "Salva i pacchetti",
  "Save the recording": "Salva la registrazione",
  "Save the sound": "Salva l’audio",
  "Save: {title}": "Salva: {title}",
  "Say a text": "Leggi un testo",
  "Say it": "Leggi",
  "Say it again": "Ripetilo",
  "Say that passage again, and then press Stop.": "Ripeti il passaggio, poi premi «Ferma».",
  Search: "Cerca",
  "Search names and words": "Cerca nomi e parole",
  "Send as links, to someone who does not have this page": "Invia come link, a chi non ha questa pagina",
  "Send it another way": "Invia in un altro modo",
  "Sent: {title}": "Inviato: {title}",
  Settings: "Impostazioni",
  Share: "Quota",
  "Share: {title}": "Condividi: {title}",
  Size: "Dimensione",
  Slow: "Lenta",
  "Some of the words and the sound disagree. Listen before you send it.":
    "Alcune parole non corrispondono all’audio. Ascolta prima di inviare.",
  "Something went wrong: {error}": "Qualcosa è andato storto: {error}",
  "Speaking and listening work offline.": "Puoi parlare e ascoltare offline.",
  "Speaking…": "Sintesi…",
  "Spectrograms, phonemes and pitch": "Spettrogrammi, fonemi e intonazione",
  "Speech is coded on this device, and nothing leaves it.":
    "La voce viene codificata su questo dispositivo e nulla ne esce.",
  "Speech that fits a text message": "La voce che sta in un messaggio di testo",
  Speed: "Velocità",
  "Spoken text": "Testo letto",
  Stop: "Ferma",
  "Tap Share, and then Add to Home Screen.": "Tocca «Condividi», poi «Aggiungi alla schermata Home».",
  "Text message (SMS)": "Messaggio di testo (SMS)",
  "That file cannot be read as sound. It may be damaged. Choose a WAV or an MP3, or record here.":
    "Il file non si può leggere come audio. Potrebbe essere danneggiato. Scegli un WAV o un MP3, oppure registra qui.",
  "That is not a web address.": "Questo non è un indirizzo web.",
  "That is too long for this page. Use under ten minutes.":
    "È troppo lungo per questa pagina. Resta sotto i dieci minuti.",
  "That is too long or too large. Use a shorter one.": "È troppo lungo o troppo grande. Usa qualcosa di più breve.",
  "That is too much to read at once. Give it in smaller parts.":
    "È troppo da leggere in una volta. Dividilo in parti più piccole.",
  "That text cannot be spoken. Use English words.": "Questo testo non si può pronunciare. Usa parole inglesi.",
  "That voice cannot be used. Choose another in Settings.":
    "Questa voce non si può usare. Scegline un’altra nelle impostazioni.",
  "That was made with a newer version of the codec. Ask the sender for the address of their page.":
    "È stato creato con una versione più recente del codec. Chiedi al mittente l’indirizzo della sua pagina.",
  "That was made with another version of the codec. Ask the sender for the address of their page.":
    "È stato creato con un’altra versione del codec. Chiedi al mittente l’indirizzo della sua pagina.",
  "The address leaves too little room in the packets. Use a shorter one, or send without links.":
    "L’indirizzo lascia troppo poco spazio nei pacchetti. Usane uno più corto o invia senza link.",
  "The API key was refused. Enter it again.": "La chiave API è stata rifiutata. Inseriscila di nuovo.",
  "The beginning is missing.": "Manca l’inizio.",
  "The browser did not give the clipboard. Paste into the box instead.":
    "Il browser non ha dato accesso agli appunti. Incolla nella casella.",
  "The browser lets this page keep nothing. Save any message that you need before you leave.":
    "Il browser non permette a questa pagina di conservare nulla. Salva i messaggi che ti servono prima di uscire.",
  "The browser refused to share it. Use the button beside Share.":
    "Il browser ha rifiutato la condivisione. Usa il pulsante accanto.",
  "The browser would not copy it for you. Select all of it, and copy it yourself.":
    "Il browser non l’ha copiato. Seleziona tutto e copialo tu.",
  "The clipboard holds no text. Copy a packet first: it is a line that starts with %.":
    "Negli appunti non c’è testo. Copia prima un pacchetto: è una riga che inizia con %.",
  "The codec failed in this browser. Update the browser, or use another. ({detail})":
    "Il codec non funziona in questo browser. Aggiornalo o usane un altro. ({detail})",
  "The codec reports a problem.": "Il codec segnala un problema.",
  "The download has stopped. It will go on from there when the network is back.":
    "Il download si è interrotto. Riprenderà da lì quando torna la rete.",
  "The end is missing, from packet {first}.": "Manca la fine, dal pacchetto {first}.",
  "The end is missing.": "Manca la fine.",
  "The file has {size} bytes, and the service takes at most {most}. Use a smaller one.":
    "Il file è di {size} byte e il servizio ne accetta al massimo {most}. Usane uno più piccolo.",
  "The message is complete.": "Il messaggio è completo.",
  "The message is not complete yet.": "Il messaggio non è ancora completo.",
  "The microphone cannot be opened. Close the program that is using it.":
    "Impossibile aprire il microfono. Chiudi il programma che lo sta usando.",
  "The microphone cannot be opened: {error}": "Impossibile aprire il microfono: {error}",
  "The microphone is blocked. Allow it in the browser's settings for this site.":
    "Il microfono è bloccato. Consentilo nelle impostazioni del browser per questo sito.",
  "The microphone was lost, so the recording stopped early. Listen to its end.":
    "Il microfono si è scollegato e la registrazione si è fermata prima. Ascolta la fine.",
  "The page was closed while recording. This is what had been said by then.":
    "La pagina è stata chiusa durante la registrazione. Questo è quanto era stato detto fino ad allora.",
  "The phonemes that were sent, in IPA": "I fonemi inviati, in IPA",
  "The recording is cut short. Listen to its end.": "La registrazione è troncata. Ascolta la fine.",
  "The recording stopped at the limit of two minutes. Record the rest as another message.":
    "La registrazione si è fermata al limite di due minuti. Registra il resto in un altro messaggio.",
  "The service answered with status {status}.": "Il servizio ha risposto con lo stato {status}.",
  "The service at {address} did not answer. Check that it is running.":
    "Il servizio su {address} non risponde. Controlla che sia attivo.",
  "The service is busy. Try again in a moment.": "Il servizio è occupato. Riprova tra poco.",
  "The speech from {start} to {end} s is missing.": "Manca il parlato da {start} a {end} s.",
  "The web address of this page, for sending packets as links":
    "L’indirizzo web di questa pagina, per inviare i pacchetti come link",
  "There is no microphone. Connect one.": "Non c’è un microfono. Collegane uno.",
  "There is no packet in that. A packet is a line that starts with %: copy the whole line.":
    "Qui non c’è nessun pacchetto. Un pacchetto è una riga che inizia con %: copia tutta la riga.",
  "There is no room for the words in writing, so only the speech is sent.":
    "Non c’è spazio per il testo, quindi viene inviata solo la voce.",
  "There is not enough memory. Close other apps.": "La memoria non basta. Chiudi altre app.",
  "These packets cannot be played alone. Paste more of the message.":
    "Questi pacchetti non si possono ascoltare da soli. Incolla altre parti del messaggio.",
  "This browser cannot edit that recording. Type the words instead.":
    "Questo browser non può modificare la registrazione. Scrivi invece le parole.",
  "This browser cannot read {format} recordings. Convert it to WAV, MP3 or AAC, or record it here.":
    "Questo browser non legge le registrazioni {format}. Convertila in WAV, MP3 o AAC, oppure registra qui.",
  "This device had no room to keep the recording. Make it again.":
    "Sul dispositivo non c’era spazio per la registrazione. Rifalla.",
  "This device has no room for the download. Free {size} MB.":
    "Su questo dispositivo non c’è spazio per il download. Libera {size} MB.",
  "This does not fit the packets. Send it another way, or with fewer words or a shorter name.":
    "Non sta nei pacchetti. Invialo in un altro modo, oppure con meno parole o un nome più corto.",
  "This file plays messages on this device, and uses no network.":
    "Questo file riproduce i messaggi su questo dispositivo e non usa la rete.",
  "This is not kept: the device's storage is full or forbidden. Save it, or delete other messages.":
    "Non conservato: la memoria del dispositivo è piena o bloccata. Salvalo in un file o elimina altri messaggi.",
  "This key is sent with each request. The page forgets it when you leave.":
    "Questa chiave viene inviata con ogni richiesta. La pagina la dimentica quando esci.",
  "This needs the rest of the download. Go online, and it will go on.":
    "Serve il resto del download. Collegati a Internet e riprenderà.",
  "This page can only play messages.": "Questa pagina può solo riprodurre messaggi.",
  "This service has no decoder. Set its VOCODER_DECODER_URL to the address of one.":
    "Questo servizio non ha un decodificatore. Indica l’indirizzo di uno in VOCODER_DECODER_URL.",
  "This service has no encoder. Set its VOCODER_ENCODER_URL to the address of one.":
    "Questo servizio non ha un codificatore. Indica l’indirizzo di uno in VOCODER_ENCODER_URL.",
  "This service needs an API key.": "Questo servizio richiede una chiave API.",
  "Those packets belong to {count} message.|Those packets belong to {count} messages.":
    "Questi pacchetti sono di {count} messaggio.|Questi pacchetti sono di {count} messaggi.",
  "To work offline, this page must come over HTTPS, outside a private window.":
    "Per funzionare offline, questa pagina va aperta tramite HTTPS e non in una finestra privata.",
  Total: "Totale",
  "Transfer vectors": "Vettori di trasferimento",
  "Try again": "Riprova",
  "Type the words": "Scrivi le parole",
  Undo: "Annulla",
  "Undo the new passage": "Annulla il nuovo passaggio",
  "Use key": "Usa la chiave",
  "Use these words": "Usa queste parole",
  "vocoder: speech that fits a text message": "vocoder: la voce che sta in un messaggio di testo",
  Voice: "Voce",
  "When packets come to you, copy them and press Paste.": "Quando ricevi dei pacchetti, copiali e premi «Incolla».",
  "Where is it going?": "Come lo invii?",
  "Where the bits went": "Come sono stati usati i bit",
  You: "Tu",
  "You have that already.": "Ce l’hai già.",
  "You, as {name}": "Tu, come {name}",
  "Your messages are kept on this device.": "I tuoi messaggi sono conservati su questo dispositivo.",
  "Your name or call sign, which is sent with each message": "Il tuo nome o nominativo, inviato con ogni messaggio",
  "Zoom in": "Ingrandisci",
  "Zoom out": "Riduci",
  "{bitrate} bit/s": "{bitrate} bit/s",
  "{count} byte|{count} bytes": "{count} byte|{count} byte",
  "{count} passage may be misheard.|{count} passages may be misheard.":
    "{count} passaggio potrebbe essere stato frainteso.|{count} passaggi potrebbero essere stati fraintesi.",
  "{gone} of {count} packet sent|{gone} of {count} packets sent":
    "Inviato: {gone} di {count} pacchetto|Inviati: {gone} di {count} pacchetti",
  "{name} cannot be read. Choose a file, not a folder, that has not moved or changed.":
    "Impossibile leggere {name}. Scegli un file, non una cartella, che non sia stato spostato o modificato.",
  "{name} is neither a recording nor packets.": "{name} non contiene né una registrazione né pacchetti.",
  "{name} is over {most} MB. Use a smaller file.": "{name} supera {most} MB. Usa un file più piccolo.",
  "{seconds} s": "{seconds} s",
  "{time}, in about {count} or {more} packets": "{time}, in circa {count} o {more} pacchetti",
  "{time}, in one packet": "{time}, in un pacchetto",
  "{time}, stops in {left} s": "{time}, si ferma tra {left} s",
};
