// French. A language model made this translation.

export default {
  "A language model translated this page. It may have mistakes.":
    "Cette page a été traduite par un modèle de langage (IA). Elle peut contenir des erreurs.",
  "A new version is ready. It starts once this page is closed in every tab.":
    "Une nouvelle version est prête. Elle démarrera une fois cette page fermée dans tous les onglets.",
  "A packet is cut short, and was left out. Copy the whole of it, or ask for it to be sent again.":
    "Un paquet est tronqué et a été ignoré. Copiez-le en entier ou demandez qu’on le renvoie.",
  "A packet is damaged, and was left out. Copy it again, or ask for it to be sent again.":
    "Un paquet est endommagé et a été ignoré. Copiez-le de nouveau ou demandez qu’on le renvoie.",
  "A recogniser wrote this. (?) marks a doubt.": "Texte issu de la reconnaissance vocale. (?) signale un doute.",
  "Add repair packets": "Ajouter des paquets de réparation",
  "Add your name": "Ajouter votre nom",
  "All that you said. It guides the voice, and goes with it in writing.":
    "Tout ce que vous avez dit. Ce texte guide la voix et l’accompagne par écrit.",
  "Any one of these {all} packets is enough.|Any {count} of these {all} packets are enough.":
    "N’importe lequel de ces {all} paquets suffit.|Il suffit de {count} de ces {all} paquets, peu importe lesquels.",
  "API reference": "Référence de l’API",
  "APRS message": "Message APRS",
  "As files, for a modem or a program": "En fichiers, pour un modem ou un programme",
  "As text, to paste": "En texte, à coller",
  "bit/s": "bit/s",
  Bits: "Bits",
  "Browsers give the microphone only to pages on HTTPS or localhost. Open this page there.":
    "Les navigateurs n’accordent le micro qu’aux pages en HTTPS ou sur localhost. Ouvrez cette page ainsi.",
  Cancel: "Annuler",
  "Cancelled.": "Annulé.",
  Caption: "Texte",
  Check: "Vérifier",
  Close: "Fermer",
  Confidence: "Confiance",
  "Copied. Paste it where it is going.": "Copié. Collez-le dans l’application d’envoi.",
  Copy: "Copier",
  "Copy all": "Tout copier",
  "Copy this": "À copier",
  "Copy: {title}": "Copier : {title}",
  Decoded: "Décodé",
  Delete: "Supprimer",
  "Delete for good": "Supprimer définitivement",
  Details: "Détails",
  Discard: "Abandonner",
  Dismiss: "Masquer",
  Done: "Terminé",
  "Downloading: {done} of {total} MB. Stay online.": "Téléchargement : {done} sur {total} Mo. Restez en ligne.",
  Durations: "Durées",
  "E-mail, or any app with no limit": "E-mail ou appli sans limite",
  "Encoding… {percent}%": "Encodage… {percent} %",
  "English text, with any numbers, times and call signs": "Texte en anglais, y compris nombres, heures et indicatifs",
  "Enter the API key.": "Saisissez la clé d’API.",
  Fast: "Rapide",
  Field: "Champ",
  Framing: "Tramage",
  "Frequency is on the left. The blue line is the pitch that was sent, with its scale on the right. Press a spectrogram to play it from there. A yellow frame marks a doubt: press it to hear just that.":
    "La fréquence est à gauche. La ligne bleue est la hauteur envoyée, avec son échelle à droite. Touchez un spectrogramme pour lire à partir de ce point. Un cadre jaune signale un doute : touchez-le pour n’écouter que ce passage.",
  "Garmin inReach message": "Message Garmin inReach",
  "Get speaking too ({size} MB)": "Télécharger pour parler ({size} Mo)",
  "Headers and checks": "En-têtes et contrôles",
  "Hear what you said": "Écouter l’original",
  "How much of the packet is used": "Part du paquet utilisée",
  Install: "Installer",
  "Install this first": "Installez d’abord cette page",
  "Its VOCODER_ORIGINS must list {origin}.": "Sa variable VOCODER_ORIGINS doit contenir {origin}.",
  Length: "Durée",
  "Listening works offline, but speaking does not yet.": "Hors ligne, vous pouvez écouter, mais pas encore parler.",
  Loudness: "Volume",
  "Making the packets…": "Création des paquets…",
  "MeshCore app, in a chat": "Appli MeshCore, dans un chat",
  "MeshCore data, not for its app": "Données MeshCore, hors appli",
  "Meshtastic app, in a chat": "Appli Meshtastic, dans un chat",
  "Meshtastic data, not for its app": "Données Meshtastic, hors appli",
  "Message deleted.|{count} messages deleted.": "Message supprimé.|{count} messages supprimés.",
  Messages: "Messages",
  Model: "Modèle",
  "More for this message": "Plus d’options pour ce message",
  "Much of it may be misheard. Listen before you send it.":
    "Une grande partie a pu être mal comprise. Écoutez avant d’envoyer.",
  "Name, serial and doubts": "Nom, numéro et doutes",
  "Next passage": "Passage suivant",
  "No message has those words.": "Aucun message ne contient ces mots.",
  "No speech was heard, so only silence would arrive. Check the microphone, and speak nearer.":
    "Aucune parole n’a été entendue : seul du silence arriverait. Vérifiez le micro et parlez plus près.",
  "No speech was heard, so the passage is as it was.": "Aucune parole n’a été entendue : le passage reste inchangé.",
  None: "Aucune",
  Normal: "Normale",
  "Nothing was recorded. Hold the button while you speak.":
    "Rien n’a été enregistré. Maintenez le bouton pendant que vous parlez.",
  "Nothing works offline yet.": "Rien ne fonctionne encore hors ligne.",
  "One packet holds {seconds} s of speech.": "Un paquet contient {seconds} s de parole.",
  "Open a recording or packets": "Ouvrir un enregistrement ou des paquets",
  "Open the new icon while online, and wait until it works offline.":
    "Ouvrez la nouvelle icône en étant en ligne, et attendez qu’elle fonctionne hors ligne.",
  "Open the other links, or paste the rest when it comes.":
    "Ouvrez les autres liens, ou collez la suite quand elle arrive.",
  Original: "Original",
  "Packet {first} is missing.": "Il manque le paquet {first}.",
  "Packet {number} of {count}": "Paquet {number} sur {count}",
  Packets: "Paquets",
  "Packets {first} to {last} are missing.": "Il manque les paquets {first} à {last}.",
  "Part of it is damaged, or mixed with another message. Ask for it to be sent again.":
    "Une partie est endommagée ou mêlée à un autre message. Demandez qu’on le renvoie.",
  "Passage {number} of {count}, at {seconds} s": "Passage {number} sur {count}, à {seconds} s",
  Paste: "Coller",
  "Paste or type packets here. They start with %": "Collez ou tapez les paquets ici. Ils commencent par %",
  "Paste the rest when it comes.": "Collez la suite quand elle arrive.",
  Pause: "Pause",
  Phonemes: "Phonèmes",
  Pitch: "Hauteur",
  Play: "Écouter",
  "Play this passage": "Écouter ce passage",
  Position: "Position",
  "Press Record and speak. Your voice becomes a few short lines of text, called packets, that any radio or messaging app can carry.":
    "Touchez « Enregistrer » et parlez. Votre voix devient quelques courtes lignes de texte, appelées paquets, que toute radio ou messagerie peut transmettre.",
  "Previous passage": "Passage précédent",
  Quality: "Qualité",
  Rate: "Débit",
  "Reading…": "Lecture…",
  "Ready to send.": "Prêt à envoyer.",
  "Ready to send: {count} packet|Ready to send: {count} packets":
    "Prêt à envoyer : {count} paquet|Prêt à envoyer : {count} paquets",
  Received: "Reçu",
  Record: "Enregistrer",
  "Recordings and packets are sent to the service, which does not store them.":
    "Les enregistrements et les paquets sont envoyés au service, qui ne les conserve pas.",
  "Recording…": "Enregistrement…",
  "Repair packet {number}": "Paquet de réparation {number}",
  "Repair packets were added to the list. They make up for packets that are lost on the way.":
    "Des paquets de réparation ont été ajoutés à la liste. Ils remplacent ceux qui se perdent en route.",
  Reply: "Répondre",
  "Safari deletes this tab's downloads and messages after a week unused. The icon starts empty, and keeps its own.":
    "Safari efface les téléchargements et les messages de cet onglet après une semaine sans utilisation. L’icône démarre vide et garde les siens.",
  Save: "Télécharger",
  "Save a player that needs no site": "Télécharger un lecteur qui se passe du site",
  "Save as a file": "Télécharger en fichier",
  "Save the packets": "Télécharger les paquets",
  "Save the recording": "Télécharger l’enregistrement",
  "Save the sound": "Télécharger le son",
  "Save: {title}": "Télécharger : {title}",
  "Say a text": "Lire un texte",
  "Say it": "Lire",
  "Say it again": "Le redire",
  "Say that passage again, and then press Stop.": "Redites ce passage, puis touchez « Arrêter ».",
  Search: "Rechercher",
  "Search names and words": "Chercher un nom ou un mot",
  "Send as links, to someone who does not have this page":
    "Envoyer sous forme de liens, à quelqu’un qui n’a pas cette page",
  "Send it another way": "Envoyer par un autre moyen",
  "Sent: {title}": "Envoyé : {title}",
  Settings: "Réglages",
  Share: "Part",
  "Share: {title}": "Partager : {title}",
  Size: "Taille",
  Slow: "Lente",
  "Some of the words and the sound disagree. Listen before you send it.":
    "Certains mots ne correspondent pas au son. Écoutez avant d’envoyer.",
  "Something went wrong: {error}": "Une erreur s’est produite : {error}",
  "Speaking and listening work offline.": "Vous pouvez parler et écouter hors ligne.",
  "Speaking…": "Synthèse…",
  "Spectrograms, phonemes and pitch": "Spectrogrammes, phonèmes et hauteur",
  "Speech is coded on this device, and nothing leaves it.": "La voix est codée sur cet appareil, et rien n’en sort.",
  "Speech that fits a text message": "La voix qui tient dans un texto",
  Speed: "Vitesse",
  "Spoken text": "Texte lu",
  Stop: "Arrêter",
  "Tap Share, and then Add to Home Screen.": "Touchez « Partager », puis « Sur l’écran d’accueil ».",
  "Text message (SMS)": "Texto (SMS)",
  "That file cannot be read as sound. It may be damaged. Choose a WAV or an MP3, or record here.":
    "Impossible de lire ce fichier comme du son. Il est peut-être endommagé. Choisissez un WAV ou un MP3, ou enregistrez ici.",
  "That is not a web address.": "Ce n’est pas une adresse web.",
  "That is too long for this page. Use under ten minutes.": "C’est trop long pour cette page. Restez sous dix minutes.",
  "That is too long or too large. Use a shorter one.":
    "C’est trop long ou trop volumineux. Utilisez quelque chose de plus court.",
  "That is too much to read at once. Give it in smaller parts.":
    "C’est trop à lire en une fois. Donnez-le en plusieurs parties.",
  "That text cannot be spoken. Use English words.": "Ce texte ne peut pas être prononcé. Utilisez des mots anglais.",
  "That voice cannot be used. Choose another in Settings.":
    "Cette voix est inutilisable. Choisissez-en une autre dans les réglages.",
  "That was made with a newer version of the codec. Ask the sender for the address of their page.":
    "Ceci vient d’une version plus récente du codec. Demandez à l’expéditeur l’adresse de sa page.",
  "That was made with another version of the codec. Ask the sender for the address of their page.":
    "Ceci vient d’une autre version du codec. Demandez à l’expéditeur l’adresse de sa page.",
  "The address leaves too little room in the packets. Use a shorter one, or send without links.":
    "L’adresse laisse trop peu de place dans les paquets. Utilisez-en une plus courte, ou envoyez sans liens.",
  "The API key was refused. Enter it again.": "La clé d’API a été refusée. Saisissez-la de nouveau.",
  "The beginning is missing.": "Il manque le début.",
  "The browser did not give the clipboard. Paste into the box instead.":
    "Le navigateur a refusé l’accès au presse-papiers. Collez plutôt dans le champ.",
  "The browser lets this page keep nothing. Save any message that you need before you leave.":
    "Le navigateur ne laisse rien conserver à cette page. Enregistrez les messages utiles avant de la quitter.",
  "The browser refused to share it. Use the button beside Share.":
    "Le navigateur a refusé le partage. Utilisez le bouton voisin.",
  "The browser would not copy it for you. Select all of it, and copy it yourself.":
    "Le navigateur a refusé de copier. Sélectionnez tout et copiez-le vous-même.",
  "The clipboard holds no text. Copy a packet first: it is a line that starts with %.":
    "Le presse-papiers ne contient pas de texte. Copiez d’abord un paquet : c’est une ligne qui commence par %.",
  "The codec failed in this browser. Update the browser, or use another. ({detail})":
    "Le codec a échoué dans ce navigateur. Mettez-le à jour ou utilisez-en un autre. ({detail})",
  "The codec reports a problem.": "Le codec signale un problème.",
  "The download has stopped. It will go on from there when the network is back.":
    "Le téléchargement s’est interrompu. Il reprendra au retour du réseau.",
  "The end is missing, from packet {first}.": "Il manque la fin, à partir du paquet {first}.",
  "The end is missing.": "Il manque la fin.",
  "The file has {size} bytes, and the service takes at most {most}. Use a smaller one.":
    "Le fichier fait {size} octets, et le service en accepte au plus {most}. Utilisez-en un plus petit.",
  "The message is complete.": "Le message est complet.",
  "The message is not complete yet.": "Le message n’est pas encore complet.",
  "The microphone cannot be opened. Close the program that is using it.":
    "Impossible d’ouvrir le micro. Fermez le programme qui l’utilise.",
  "The microphone cannot be opened: {error}": "Impossible d’ouvrir le micro : {error}",
  "The microphone is blocked. Allow it in the browser's settings for this site.":
    "Le micro est bloqué. Autorisez-le dans les réglages du navigateur pour ce site.",
  "The microphone was lost, so the recording stopped early. Listen to its end.":
    "Le micro a été coupé et l’enregistrement s’est arrêté trop tôt. Écoutez la fin.",
  "The page was closed while recording. This is what had been said by then.":
    "La page a été fermée pendant l’enregistrement. Voici ce qui avait été dit jusque-là.",
  "The phonemes that were sent, in IPA": "Les phonèmes envoyés, en alphabet phonétique",
  "The recording is cut short. Listen to its end.": "L’enregistrement est tronqué. Écoutez la fin.",
  "The recording stopped at the limit of two minutes. Record the rest as another message.":
    "L’enregistrement s’est arrêté à la limite de deux minutes. Enregistrez la suite dans un autre message.",
  "The service answered with status {status}.": "Le service a répondu avec le code {status}.",
  "The service at {address} did not answer. Check that it is running.":
    "Le service à {address} ne répond pas. Vérifiez qu’il fonctionne.",
  "The service is busy. Try again in a moment.": "Le service est occupé. Réessayez dans un instant.",
  "The speech from {start} to {end} s is missing.": "Il manque la parole de {start} à {end} s.",
  "The web address of this page, for sending packets as links":
    "L’adresse web de cette page, pour envoyer les paquets sous forme de liens",
  "There is no microphone. Connect one.": "Il n’y a pas de micro. Branchez-en un.",
  "There is no packet in that. A packet is a line that starts with %: copy the whole line.":
    "Il n’y a pas de paquet là-dedans. Un paquet est une ligne qui commence par % : copiez toute la ligne.",
  "There is no room for the words in writing, so only the speech is sent.":
    "Il n’y a pas de place pour le texte : seule la voix est envoyée.",
  "There is not enough memory. Close other apps.": "La mémoire est insuffisante. Fermez d’autres applications.",
  "These packets cannot be played alone. Paste more of the message.":
    "Ces paquets ne peuvent pas être lus seuls. Collez d’autres parties du message.",
  "This browser cannot edit that recording. Type the words instead.":
    "Ce navigateur ne peut pas modifier cet enregistrement. Tapez plutôt les mots.",
  "This browser cannot read {format} recordings. Convert it to WAV, MP3 or AAC, or record it here.":
    "Ce navigateur ne lit pas les enregistrements {format}. Convertissez-le en WAV, MP3 ou AAC, ou enregistrez ici.",
  "This device had no room to keep the recording. Make it again.":
    "L’appareil n’avait pas de place pour l’enregistrement. Refaites-le.",
  "This device has no room for the download. Free {size} MB.":
    "Cet appareil manque de place pour le téléchargement. Libérez {size} Mo.",
  "This does not fit the packets. Send it another way, or with fewer words or a shorter name.":
    "Cela ne tient pas dans les paquets. Envoyez-le par un autre moyen, avec moins de mots ou un nom plus court.",
  "This file plays messages on this device, and uses no network.":
    "Ce fichier lit les messages sur cet appareil, sans aucun réseau.",
  "This is not kept: the device's storage is full or forbidden. Save it, or delete other messages.":
    "Non conservé : le stockage de l’appareil est plein ou bloqué. Téléchargez ce message ou supprimez-en d’autres.",
  "This key is sent with each request. The page forgets it when you leave.":
    "Cette clé est envoyée avec chaque requête. La page l’oublie quand vous la quittez.",
  "This needs the rest of the download. Go online, and it will go on.":
    "Il faut pour cela la fin du téléchargement. Connectez-vous, et il reprendra.",
  "This page can only play messages.": "Cette page peut seulement lire des messages.",
  "This service has no decoder. Set its VOCODER_DECODER_URL to the address of one.":
    "Ce service n’a pas de décodeur. Indiquez l’adresse d’un décodeur dans VOCODER_DECODER_URL.",
  "This service has no encoder. Set its VOCODER_ENCODER_URL to the address of one.":
    "Ce service n’a pas d’encodeur. Indiquez l’adresse d’un encodeur dans VOCODER_ENCODER_URL.",
  "This service needs an API key.": "Ce service demande une clé d’API.",
  "Those packets belong to {count} message.|Those packets belong to {count} messages.":
    "Ces paquets appartiennent à {count} message.|Ces paquets appartiennent à {count} messages.",
  "To work offline, this page must come over HTTPS, outside a private window.":
    "Pour fonctionner hors ligne, cette page doit être ouverte en HTTPS, hors navigation privée.",
  Total: "Total",
  "Transfer vectors": "Vecteurs de transfert",
  "Try again": "Réessayer",
  "Type the words": "Taper les mots",
  Undo: "Annuler",
  "Undo the new passage": "Annuler le nouveau passage",
  "Use key": "Utiliser la clé",
  "Use these words": "Utiliser ces mots",
  "vocoder: speech that fits a text message": "vocoder : la voix qui tient dans un texto",
  Voice: "Voix",
  "When packets come to you, copy them and press Paste.":
    "Quand vous recevez des paquets, copiez-les et touchez « Coller ».",
  "Where is it going?": "Par quel moyen l’envoyer ?",
  "Where the bits went": "Répartition des bits",
  You: "Vous",
  "You have that already.": "Vous l’avez déjà.",
  "You, as {name}": "Vous, sous le nom {name}",
  "Your messages are kept on this device.": "Vos messages sont conservés sur cet appareil.",
  "Your name or call sign, which is sent with each message": "Votre nom ou indicatif, envoyé avec chaque message",
  "Zoom in": "Agrandir",
  "Zoom out": "Réduire",
  "{bitrate} bit/s": "{bitrate} bit/s",
  "{count} byte|{count} bytes": "{count} octet|{count} octets",
  "{count} passage may be misheard.|{count} passages may be misheard.":
    "{count} passage a pu être mal compris.|{count} passages ont pu être mal compris.",
  "{gone} of {count} packet sent|{gone} of {count} packets sent":
    "Envoyé : {gone} sur {count} paquet|Envoyés : {gone} sur {count} paquets",
  "{name} cannot be read. Choose a file, not a folder, that has not moved or changed.":
    "Impossible de lire {name}. Choisissez un fichier, pas un dossier, qui n’a été ni déplacé ni modifié.",
  "{name} is neither a recording nor packets.": "{name} ne contient ni enregistrement ni paquets.",
  "{name} is over {most} MB. Use a smaller file.": "{name} dépasse {most} Mo. Utilisez un fichier plus petit.",
  "{seconds} s": "{seconds} s",
  "{time}, in about {count} or {more} packets": "{time}, en {count} ou {more} paquets environ",
  "{time}, in one packet": "{time}, en un paquet",
  "{time}, stops in {left} s": "{time}, arrêt dans {left} s",
};
