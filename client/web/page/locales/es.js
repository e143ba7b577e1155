// Spanish. A language model made this translation.

export default {
  "A language model translated this page. It may have mistakes.":
    "Un modelo de lenguaje de IA ha traducido esta página. Puede contener errores.",
  "A new version is ready. It starts once this page is closed in every tab.":
    "Hay una nueva versión lista. Se iniciará cuando cierres esta página en todas las pestañas.",
  "A packet is cut short, and was left out. Copy the whole of it, or ask for it to be sent again.":
    "Un paquete está cortado y se ha omitido. Cópialo entero o pide que lo reenvíen.",
  "A packet is damaged, and was left out. Copy it again, or ask for it to be sent again.":
    "Un paquete está dañado y se ha omitido. Cópialo de nuevo o pide que lo reenvíen.",
  "A recogniser wrote this. (?) marks a doubt.": "Lo ha escrito un reconocedor de voz. (?) señala una duda.",
  "Add repair packets": "Añadir paquetes de reparación",
  "Add your name": "Añade tu nombre",
  "All that you said. It guides the voice, and goes with it in writing.":
    "Todo lo que has dicho. Guía la voz y la acompaña por escrito.",
  "Any one of these {all} packets is enough.|Any {count} of these {all} packets are enough.":
    "Basta con uno cualquiera de estos {all} paquetes.|Basta con {count} cualesquiera de estos {all} paquetes.",
  "API reference": "Referencia de la API",
  "APRS message": "Mensaje APRS",
  "As files, for a modem or a program": "Como archivos, para un módem o un programa",
  "As text, to paste": "Como texto, para pegar",
  "bit/s": "bit/s",
  Bits: "Bits",
  "Browsers give the microphone only to pages on HTTPS or localhost. Open this page there.":
    "Los navegadores solo dan el micrófono a páginas en HTTPS o localhost. Abre esta página allí.",
  Cancel: "Cancelar",
  "Cancelled.": "Cancelado.",
  Caption: "Texto",
  Check: "Revisar",
  Close: "Cerrar",
  Confidence: "Confianza",
  "Copied. Paste it where it is going.": "Copiado. Pégalo donde vayas a enviarlo.",
  Copy: "Copiar",
  "Copy all": "Copiar todo",
  "Copy this": "Copia esto",
  "Copy: {title}": "Copiar: {title}",
  Decoded: "Decodificado",
  Delete: "Eliminar",
  "Delete for good": "Eliminar para siempre",
  Details: "Detalles",
  Discard: "Descartar",
  Dismiss: "Ocultar",
  Done: "Listo",
  "Downloading: {done} of {total} MB. Stay online.": "Descargando: {done} de {total} MB. No te desconectes.",
  Durations: "Duraciones",
  "E-mail, or any app with no limit": "Correo o app sin límite",
  "Encoding… {percent}%": "Codificando… {percent} %",
  "English text, with any numbers, times and call signs": "Texto en inglés, también con números, horas e indicativos",
  "Enter the API key.": "Introduce la clave de API.",
  Fast: "Rápida",
  Field: "Campo",
  Framing: "Entramado",
  "Frequency is on the left. The blue line is the pitch that was sent, with its scale on the right. Press a spectrogram to play it from there. A yellow frame marks a doubt: press it to hear just that.":
    "La frecuencia está a la izquierda. La línea azul es el tono enviado, con su escala a la derecha. Pulsa un espectrograma para reproducir desde ahí. Un marco amarillo señala una duda: púlsalo para oír solo esa parte.",
  "Garmin inReach message": "Mensaje de Garmin inReach",
  "Get speaking too ({size} MB)": "Descargar para hablar ({size} MB)",
  "Headers and checks": "Cabeceras y verificación",
  "Hear what you said": "Oír lo que dijiste",
  "How much of the packet is used": "Cuánto se ha usado del paquete",
  Install: "Instalar",
  "Install this first": "Instálala primero",
  "Its VOCODER_ORIGINS must list {origin}.": "Su VOCODER_ORIGINS debe incluir {origin}.",
  Length: "Duración",
  "Listening works offline, but speaking does not yet.": "Sin conexión puedes escuchar, pero aún no hablar.",
  Loudness: "Volumen",
  "Making the packets…": "Creando los paquetes…",
  "MeshCore app, in a chat": "App MeshCore, en un chat",
  "MeshCore data, not for its app": "Datos MeshCore, no para su app",
  "Meshtastic app, in a chat": "App Meshtastic, en un chat",
  "Meshtastic data, not for its app": "Datos Meshtastic, no para su app",
  "Message deleted.|{count} messages deleted.": "Mensaje eliminado.|{count} mensajes eliminados.",
  Messages: "Mensajes",
  Model: "Modelo",
  "More for this message": "Más opciones de este mensaje",
  "Much of it may be misheard. Listen before you send it.":
    "Buena parte puede haberse entendido mal. Escúchalo antes de enviarlo.",
  "Name, serial and doubts": "Nombre, número y dudas",
  "Next passage": "Fragmento siguiente",
  "No message has those words.": "Ningún mensaje contiene esas palabras.",
  "No speech was heard, so only silence would arrive. Check the microphone, and speak nearer.":
    "No se ha oído voz, así que solo llegaría silencio. Revisa el micrófono y habla más cerca.",
  "No speech was heard, so the passage is as it was.": "No se ha oído voz, así que el fragmento queda igual.",
  None: "Ninguna",
  Normal: "Normal",
  "Nothing was recorded. Hold the button while you speak.":
    "No se ha grabado nada. Mantén pulsado el botón mientras hablas.",
  "Nothing works offline yet.": "Aún no funciona nada sin conexión.",
  "One packet holds {seconds} s of speech.": "En un paquete caben {seconds} s de voz.",
  "Open a recording or packets": "Abrir una grabación o paquetes",
  "Open the new icon while online, and wait until it works offline.":
    "Abre el nuevo icono con conexión y espera hasta que funcione sin ella.",
  "Open the other links, or paste the rest when it comes.": "Abre los demás enlaces o pega el resto cuando llegue.",
  Original: "Original",
  "Packet {first} is missing.": "Falta el paquete {first}.",
  "Packet {number} of {count}": "Paquete {number} de {count}",
  Packets: "Paquetes",
  "Packets {first} to {last} are missing.": "Faltan los paquetes del {first} al {last}.",
  "Part of it is damaged, or mixed with another message. Ask for it to be sent again.":
    "Una parte está dañada o mezclada con otro mensaje. Pide que lo reenvíen.",
  "Passage {number} of {count}, at {seconds} s": "Fragmento {number} de {count}, a los {seconds} s",
  Paste: "Pegar",
  "Paste or type packets here. They start with %": "Pega o escribe aquí los paquetes. Empiezan por %",
  "Paste the rest when it comes.": "Pega el resto cuando llegue.",
  Pause: "Pausa",
  Phonemes: "Fonemas",
  Pitch: "Tono",
  Play: "Reproducir",
  "Play this passage": "Reproducir este fragmento",
  Position: "Posición",
  "Press Record and speak. Your voice becomes a few short lines of text, called packets, that any radio or messaging app can carry.":
    "Pulsa «Grabar» y habla. Tu voz se convierte en unas pocas líneas de texto, llamadas paquetes, que cualquier radio o app de mensajería puede transmitir.",
  "Previous passage": "Fragmento anterior",
  Quality: "Calidad",
  Rate: "Tasa de bits",
  "Reading…": "Leyendo…",
  "Ready to send.": "Listo para enviar.",
  "Ready to send: {count} packet|Ready to send: {count} packets":
    "Listo para enviar: {count} paquete|Listo para enviar: {count} paquetes",
  Received: "Recibido",
  Record: "Grabar",
  "Recordings and packets are sent to the service, which does not store them.":
    "Las grabaciones y los paquetes se envían al servicio, que no los guarda.",
  "Recording…": "Grabando…",
  "Repair packet {number}": "Paquete de reparación {number}",
  "Repair packets were added to the list. They make up for packets that are lost on the way.":
    "Se han añadido paquetes de reparación a la lista. Compensan los que se pierdan por el camino.",
  Reply: "Responder",
  "Safari deletes this tab's downloads and messages after a week unused. The icon starts empty, and keeps its own.":
    "Safari borra las descargas y los mensajes de esta pestaña tras una semana sin uso. El icono empieza vacío y conserva los suyos.",
  Save: "Guardar",
  "Save a player that needs no site": "Guardar un reproductor que no necesita el sitio",
  "Save as a file": "Guardar como archivo",
  "Save the packets": "Guardar los paquetes",
  "Save the recording": "Guardar la grabación",
  "Save the sound": "Guardar el audio",
  "Save: {title}": "Guardar: {title}",
  "Say a text": "Leer un texto",
  "Say it": "Leer",
  "Say it again": "Decirlo de nuevo",
  "Say that passage again, and then press Stop.": "Repite ese fragmento y luego pulsa «Detener».",
  Search: "Buscar",
  "Search names and words": "Buscar nombres y palabras",
  "Send as links, to someone who does not have this page": "Enviar como enlaces, a alguien que no tiene esta página",
  "Send it another way": "Enviar por otro medio",
  "Sent: {title}": "Enviado: {title}",
  Settings: "Ajustes",
  Share: "Proporción",
  "Share: {title}": "Compartir: {title}",
  Size: "Tamaño",
  Slow: "Lenta",
  "Some of the words and the sound disagree. Listen before you send it.":
    "Algunas palabras no coinciden con el audio. Escúchalo antes de enviarlo.",
  "Something went wrong: {error}": "Algo ha fallado: {error}",
  "Speaking and listening work offline.": "Puedes hablar y escuchar sin conexión.",
  "Speaking…": "Leyendo…",
  "Spectrograms, phonemes and pitch": "Espectrogramas, fonemas y tono",
  "Speech is coded on this device, and nothing leaves it.": "La voz se codifica en este dispositivo y nada sale de él.",
  "Speech that fits a text message": "Voz que cabe en un mensaje de texto",
  Speed: "Velocidad",
  "Spoken text": "Texto leído",
  Stop: "Detener",
  "Tap Share, and then Add to Home Screen.": "Toca «Compartir» y luego «Añadir a pantalla de inicio».",
  "Text message (SMS)": "Mensaje de texto (SMS)",
  "That file cannot be read as sound. It may be damaged. Choose a WAV or an MP3, or record here.":
    "Ese archivo no se puede leer como audio. Puede estar dañado. Elige un WAV o un MP3, o graba aquí.",
  "That is not a web address.": "Eso no es una dirección web.",
  "That is too long for this page. Use under ten minutes.":
    "Es demasiado largo para esta página. Usa menos de diez minutos.",
  "That is too long or too large. Use a shorter one.": "Es demasiado largo o grande. Usa algo más corto.",
  "That is too much to read at once. Give it in smaller parts.":
    "Es demasiado para leerlo de una vez. Divídelo en partes más pequeñas.",
  "That text cannot be spoken. Use English words.": "Ese texto no se puede pronunciar. Usa palabras en inglés.",
  "That voice cannot be used. Choose another in Settings.": "No se puede usar esa voz. Elige otra en Ajustes.",
  "That was made with a newer version of the codec. Ask the sender for the address of their page.":
    "Se hizo con una versión más reciente del códec. Pide al remitente la dirección de su página.",
  "That was made with another version of the codec. Ask the sender for the address of their page.":
    "Se hizo con otra versión del códec. Pide al remitente la dirección de su página.",
  "The address leaves too little room in the packets. Use a shorter one, or send without links.":
    "La dirección deja muy poco sitio en los paquetes. Usa una más corta o envía sin enlaces.",
  "The API key was refused. Enter it again.": "La clave de API ha sido rechazada. Vuelve a introducirla.",
  "The beginning is missing.": "Falta el principio.",
  "The browser did not give the clipboard. Paste into the box instead.":
    "El navegador no ha dado acceso al portapapeles. Pega en el recuadro.",
  "The browser lets this page keep nothing. Save any message that you need before you leave.":
    "El navegador no deja que esta página guarde nada. Guarda los mensajes que necesites antes de salir.",
  "The browser refused to share it. Use the button beside Share.":
    "El navegador no ha querido compartirlo. Usa el botón junto al de compartir.",
  "The browser would not copy it for you. Select all of it, and copy it yourself.":
    "El navegador no ha querido copiarlo. Selecciónalo todo y cópialo tú.",
  "The clipboard holds no text. Copy a packet first: it is a line that starts with %.":
    "No hay texto en el portapapeles. Copia primero un paquete: es una línea que empieza por %.",
  "The codec failed in this browser. Update the browser, or use another. ({detail})":
    "El códec ha fallado en este navegador. Actualízalo o usa otro. ({detail})",
  "The codec reports a problem.": "El códec informa de un problema.",
  "The download has stopped. It will go on from there when the network is back.":
    "La descarga se ha detenido. Continuará desde ahí cuando vuelva la conexión.",
  "The end is missing, from packet {first}.": "Falta el final, desde el paquete {first}.",
  "The end is missing.": "Falta el final.",
  "The file has {size} bytes, and the service takes at most {most}. Use a smaller one.":
    "El archivo tiene {size} bytes y el servicio admite como máximo {most}. Usa uno más pequeño.",
  "The message is complete.": "El mensaje está completo.",
  "The message is not complete yet.": "El mensaje aún no está completo.",
  "The microphone cannot be opened. Close the program that is using it.":
    "No se puede abrir el micrófono. Cierra el programa que lo está usando.",
  "The microphone cannot be opened: {error}": "No se puede abrir el micrófono: {error}",
  "The microphone is blocked. Allow it in the browser's settings for this site.":
    "El micrófono está bloqueado. Permítelo en los ajustes del navegador para este sitio.",
  "The microphone was lost, so the recording stopped early. Listen to its end.":
    "Se perdió el micrófono y la grabación se detuvo antes de tiempo. Escucha el final.",
  "The page was closed while recording. This is what had been said by then.":
    "La página se cerró durante la grabación. Esto es lo que se había dicho hasta entonces.",
  "The phonemes that were sent, in IPA": "Los fonemas enviados, en AFI",
  "The recording is cut short. Listen to its end.": "La grabación está cortada. Escucha el final.",
  "The recording stopped at the limit of two minutes. Record the rest as another message.":
    "La grabación se detuvo en el límite de dos minutos. Graba el resto en otro mensaje.",
  "The service answered with status {status}.": "El servicio ha respondido con el estado {status}.",
  "The service at {address} did not answer. Check that it is running.":
    "El servicio en {address} no responde. Comprueba que esté en marcha.",
  "The service is busy. Try again in a moment.": "El servicio está ocupado. Reinténtalo en un momento.",
  "The speech from {start} to {end} s is missing.": "Falta la voz de {start} a {end} s.",
  "The web address of this page, for sending packets as links":
    "La dirección web de esta página, para enviar paquetes como enlaces",
  "There is no microphone. Connect one.": "No hay micrófono. Conecta uno.",
  "There is no packet in that. A packet is a line that starts with %: copy the whole line.":
    "Ahí no hay ningún paquete. Un paquete es una línea que empieza por %: copia la línea entera.",
  "There is no room for the words in writing, so only the speech is sent.":
    "No hay sitio para el texto, así que solo se envía la voz.",
  "There is not enough memory. Close other apps.": "No hay memoria suficiente. Cierra otras apps.",
  "These packets cannot be played alone. Paste more of the message.":
    "Estos paquetes no se pueden reproducir solos. Pega más partes del mensaje.",
  "This browser cannot edit that recording. Type the words instead.":
    "Este navegador no puede editar esa grabación. Escribe las palabras.",
  "This browser cannot read {format} recordings. Convert it to WAV, MP3 or AAC, or record it here.":
    "Este navegador no puede leer grabaciones {format}. Conviértela a WAV, MP3 o AAC, o graba aquí.",
  "This device had no room to keep the recording. Make it again.":
    "No había espacio en el dispositivo para la grabación. Vuelve a grabarla.",
  "This device has no room for the download. Free {size} MB.":
    "No hay espacio en este dispositivo para la descarga. Libera {size} MB.",
  "This does not fit the packets. Send it another way, or with fewer words or a shorter name.":
    "Esto no cabe en los paquetes. Envíalo por otro medio, o con menos palabras o un nombre más corto.",
  "This file plays messages on this device, and uses no network.":
    "Este archivo reproduce mensajes en este dispositivo y no usa la red.",
  "This is not kept: the device's storage is full or forbidden. Save it, or delete other messages.":
    "Esto no se conserva: el almacenamiento del dispositivo está lleno o bloqueado. Guárdalo en un archivo o elimina otros mensajes.",
  "This key is sent with each request. The page forgets it when you leave.":
    "Esta clave se envía con cada solicitud. La página la olvida cuando sales.",
  "This needs the rest of the download. Go online, and it will go on.":
    "Para esto falta el resto de la descarga. Conéctate y continuará.",
  "This page can only play messages.": "Esta página solo puede reproducir mensajes.",
  "This service has no decoder. Set its VOCODER_DECODER_URL to the address of one.":
    "Este servicio no tiene decodificador. Pon la dirección de uno en su VOCODER_DECODER_URL.",
  "This service has no encoder. Set its VOCODER_ENCODER_URL to the address of one.":
    "Este servicio no tiene codificador. Pon la dirección de uno en su VOCODER_ENCODER_URL.",
  "This service needs an API key.": "Este servicio necesita una clave de API.",
  "Those packets belong to {count} message.|Those packets belong to {count} messages.":
    "Esos paquetes son de {count} mensaje.|Esos paquetes son de {count} mensajes.",
  "To work offline, this page must come over HTTPS, outside a private window.":
    "Para funcionar sin conexión, esta página debe abrirse por HTTPS y fuera de una ventana privada.",
  Total: "Total",
  "Transfer vectors": "Vectores de transferencia",
  "Try again": "Reintentar",
  "Type the words": "Escribir las palabras",
  Undo: "Deshacer",
  "Undo the new passage": "Deshacer el nuevo fragmento",
  "Use key": "Usar la clave",
  "Use these words": "Usar estas palabras",
  "vocoder: speech that fits a text message": "vocoder: voz que cabe en un mensaje de texto",
  Voice: "Voz",
  "When packets come to you, copy them and press Paste.": "Cuando te lleguen paquetes, cópialos y pulsa «Pegar».",
  "Where is it going?": "¿Por dónde se envía?",
  "Where the bits went": "En qué se usaron los bits",
  You: "Tú",
  "You have that already.": "Eso ya lo tienes.",
  "You, as {name}": "Tú, como {name}",
  "Your messages are kept on this device.": "Tus mensajes se guardan en este dispositivo.",
  "Your name or call sign, which is sent with each message": "Tu nombre o indicativo, que se envía con cada mensaje",
  "Zoom in": "Acercar",
  "Zoom out": "Alejar",
  "{bitrate} bit/s": "{bitrate} bit/s",
  "{count} byte|{count} bytes": "{count} byte|{count} bytes",
  "{count} passage may be misheard.|{count} passages may be misheard.":
    "{count} fragmento puede haberse entendido mal.|{count} fragmentos pueden haberse entendido mal.",
  "{gone} of {count} packet sent|{gone} of {count} packets sent":
    "Enviado: {gone} de {count} paquete|Enviados: {gone} de {count} paquetes",
  "{name} cannot be read. Choose a file, not a folder, that has not moved or changed.":
    "No se puede leer {name}. Elige un archivo, no una carpeta, que no se haya movido ni cambiado.",
  "{name} is neither a recording nor packets.": "{name} no es una grabación ni contiene paquetes.",
  "{name} is over {most} MB. Use a smaller file.": "{name} supera los {most} MB. Usa un archivo más pequeño.",
  "{seconds} s": "{seconds} s",
  "{time}, in about {count} or {more} packets": "{time}, en unos {count} o {more} paquetes",
  "{time}, in one packet": "{time}, en un paquete",
  "{time}, stops in {left} s": "{time}, se detiene en {left} s",
};
