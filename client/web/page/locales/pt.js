// Brazilian Portuguese. A language model made this translation.

export default {
  "A language model translated this page. It may have mistakes.":
    "Um modelo de linguagem (IA) traduziu esta página. Pode haver erros.",
  "A new version is ready. It starts once this page is closed in every tab.":
    "Uma nova versão está pronta. Ela começa quando esta página for fechada em todas as abas.",
  "A packet is cut short, and was left out. Copy the whole of it, or ask for it to be sent again.":
    "Um pacote está cortado e foi ignorado. Copie-o inteiro ou peça que seja reenviado.",
  "A packet is damaged, and was left out. Copy it again, or ask for it to be sent again.":
    "Um pacote está danificado e foi ignorado. Copie-o de novo ou peça que seja reenviado.",
  "A recogniser wrote this. (?) marks a doubt.": "Texto escrito por reconhecimento de voz. (?) marca uma dúvida.",
  "Add repair packets": "Adicionar pacotes de reparo",
  "Add your name": "Adicione seu nome",
  "All that you said. It guides the voice, and goes with it in writing.":
    "Tudo o que você disse. O texto guia a voz e vai junto por escrito.",
  "Any one of these {all} packets is enough.|Any {count} of these {all} packets are enough.":
    "Basta qualquer um destes {all} pacotes.|Bastam quaisquer {count} destes {all} pacotes.",
  "API reference": "Referência da API",
  "APRS message": "Mensagem APRS",
  "As files, for a modem or a program": "Como arquivos, para um modem ou programa",
  "As text, to paste": "Como texto, para colar",
  "bit/s": "bit/s",
  Bits: "Bits",
  "Browsers give the microphone only to pages on HTTPS or localhost. Open this page there.":
    "Os navegadores só liberam o microfone para páginas em HTTPS ou localhost. Abra esta página por lá.",
  Cancel: "Cancelar",
  "Cancelled.": "Cancelado.",
  Caption: "Legenda",
  Check: "Conferir",
  Close: "Fechar",
  Confidence: "Confiança",
  "Copied. Paste it where it is going.": "Copiado. Cole onde vai enviar.",
  Copy: "Copiar",
  "Copy all": "Copiar tudo",
  "Copy this": "Copie isto",
  "Copy: {title}": "Copiar: {title}",
  Decoded: "Decodificado",
  Delete: "Excluir",
  "Delete for good": "Excluir de vez",
  Details: "Detalhes",
  Discard: "Descartar",
  Dismiss: "Dispensar",
  Done: "Pronto",
  "Downloading: {done} of {total} MB. Stay online.": "Baixando: {done} de {total} MB. Não se desconecte.",
  Durations: "Durações",
  "E-mail, or any app with no limit": "E-mail ou app sem limite",
  "Encoding… {percent}%": "Codificando… {percent}%",
  "English text, with any numbers, times and call signs":
    "Texto em inglês, inclusive com números, horários e indicativos",
  "Enter the API key.": "Digite a chave de API.",
  Fast: "Rápida",
  Field: "Campo",
  Framing: "Delimitação",
  "Frequency is on the left. The blue line is the pitch that was sent, with its scale on the right. Press a spectrogram to play it from there. A yellow frame marks a doubt: press it to hear just that.":
    "A frequência fica à esquerda. A linha azul é o tom enviado, com a escala à direita. Toque em um espectrograma para ouvir a partir dali. Uma moldura amarela marca uma dúvida: toque nela para ouvir só esse trecho.",
  "Garmin inReach message": "Mensagem do Garmin inReach",
  "Get speaking too ({size} MB)": "Baixar para falar ({size} MB)",
  "Headers and checks": "Cabeçalhos e verificação",
  "Hear what you said": "Ouvir o que você disse",
  "How much of the packet is used": "Quanto do pacote foi usado",
  Install: "Instalar",
  "Install this first": "Instale primeiro",
  "Its VOCODER_ORIGINS must list {origin}.": "A variável VOCODER_ORIGINS dele deve incluir {origin}.",
  Length: "Duração",
  "Listening works offline, but speaking does not yet.": "Ouvir funciona offline, mas falar ainda não.",
  Loudness: "Volume",
  "Making the packets…": "Criando os pacotes…",
  "MeshCore app, in a chat": "App MeshCore, em um chat",
  "MeshCore data, not for its app": "Dados MeshCore, não para o app",
  "Meshtastic app, in a chat": "App Meshtastic, em um chat",
  "Meshtastic data, not for its app": "Dados Meshtastic, não para o app",
  "Message deleted.|{count} messages deleted.": "Mensagem excluída.|{count} mensagens excluídas.",
  Messages: "Mensagens",
  Model: "Modelo",
  "More for this message": "Mais opções desta mensagem",
  "Much of it may be misheard. Listen before you send it.":
    "Boa parte pode ter sido mal entendida. Ouça antes de enviar.",
  "Name, serial and doubts": "Nome, número e dúvidas",
  "Next passage": "Próximo trecho",
  "No message has those words.": "Nenhuma mensagem contém essas palavras.",
  "No speech was heard, so only silence would arrive. Check the microphone, and speak nearer.":
    "Nenhuma fala foi ouvida, então só chegaria silêncio. Verifique o microfone e fale mais perto.",
  "No speech was heard, so the passage is as it was.": "Nenhuma fala foi ouvida, então o trecho ficou como estava.",
  None: "Nenhuma",
  Normal: "Normal",
  "Nothing was recorded. Hold the button while you speak.": "Nada foi gravado. Segure o botão enquanto fala.",
  "Nothing works offline yet.": "Nada funciona offline ainda.",
  "One packet holds {seconds} s of speech.": "Em um pacote cabem {seconds} s de fala.",
  "Open a recording or packets": "Abrir uma gravação ou pacotes",
  "Open the new icon while online, and wait until it works offline.":
    "Abra o novo ícone com internet e espere até funcionar offline.",
  "Open the other links, or paste the rest when it comes.": "Abra os outros links ou cole o restante quando chegar.",
  Original: "Original",
  "Packet {first} is missing.": "Falta o pacote {first}.",
  "Packet {number} of {count}": "Pacote {number} de {count}",
  Packets: "Pacotes",
  "Packets {first} to {last} are missing.": "Faltam os pacotes de {first} a {last}.",
  "Part of it is damaged, or mixed with another message. Ask for it to be sent again.":
    "Uma parte está danificada ou misturada com outra mensagem. Peça que seja reenviada.",
  "Passage {number} of {count}, at {seconds} s": "Trecho {number} de {count}, aos {seconds} s",
  Paste: "Colar",
  "Paste or type packets here. They start with %": "Cole ou digite os pacotes aqui. Eles começam com %",
  "Paste the rest when it comes.": "Cole o restante quando chegar.",
  Pause: "Pausar",
  Phonemes: "Fonemas",
  Pitch: "Tom",
  Play: "Reproduzir",
  "Play this passage": "Reproduzir este trecho",
  Position: "Posição",
  "Press Record and speak. Your voice becomes a few short lines of text, called packets, that any radio or messaging app can carry.":
    "Toque em “Gravar” e fale. Sua voz vira algumas linhas curtas de texto, chamadas pacotes, que qualquer rádio ou app de mensagens pode transmitir.",
  "Previous passage": "Trecho anterior",
  Quality: "Qualidade",
  Rate: "Taxa de bits",
  "Reading…": "Lendo…",
  "Ready to send.": "Pronto para enviar.",
  "Ready to send: {count} packet|Ready to send: {count} packets":
    "Pronto para enviar: {count} pacote|Pronto para enviar: {count} pacotes",
  Received: "Recebida",
  Record: "Gravar",
  "Recordings and packets are sent to the service, which does not store them.":
    "As gravações e os pacotes são enviados ao serviço, que não os guarda.",
  "Recording…": "Gravando…",
  "Repair packet {number}": "Pacote de reparo {number}",
  "Repair packets were added to the list. They make up for packets that are lost on the way.":
    "Pacotes de reparo foram adicionados à lista. Eles compensam os que se perderem no caminho.",
  Reply: "Responder",
  "Safari deletes this tab's downloads and messages after a week unused. The icon starts empty, and keeps its own.":
    "O Safari apaga os downloads e as mensagens desta aba após uma semana sem uso. O ícone começa vazio e guarda os seus.",
  Save: "Salvar",
  "Save a player that needs no site": "Salvar um reprodutor que dispensa o site",
  "Save as a file": "Salvar como arquivo",
  "Save the packets": "Salvar os pacotes",
  "Save the recording": "Salvar a gravação",
  "Save the sound": "Salvar o áudio",
  "Save: {title}": "Salvar: {title}",
  "Say a text": "Falar um texto",
  "Say it": "Falar",
  "Say it again": "Dizer de novo",
  "Say that passage again, and then press Stop.": "Repita o trecho e depois toque em “Parar”.",
  Search: "Pesquisar",
  "Search names and words": "Pesquisar nomes e palavras",
  "Send as links, to someone who does not have this page": "Enviar como links, para quem não tem esta página",
  "Send it another way": "Enviar por outro meio",
  "Sent: {title}": "Enviado: {title}",
  Settings: "Configurações",
  Share: "Proporção",
  "Share: {title}": "Compartilhar: {title}",
  Size: "Tamanho",
  Slow: "Lenta",
  "Some of the words and the sound disagree. Listen before you send it.":
    "Algumas palavras não correspondem ao áudio. Ouça antes de enviar.",
  "Something went wrong: {error}": "Algo deu errado: {error}",
  "Speaking and listening work offline.": "Falar e ouvir funcionam offline.",
  "Speaking…": "Gerando a fala…",
  "Spectrograms, phonemes and pitch": "Espectrogramas, fonemas e tom",
  "Speech is coded on this device, and nothing leaves it.": "A voz é codificada neste aparelho, e nada sai dele.",
  "Speech that fits a text message": "Voz que cabe em uma mensagem de texto",
  Speed: "Velocidade",
  "Spoken text": "Texto falado",
  Stop: "Parar",
  "Tap Share, and then Add to Home Screen.": "Toque em “Compartilhar” e depois em “Adicionar à Tela de Início”.",
  "Text message (SMS)": "Mensagem de texto (SMS)",
  "That file cannot be read as sound. It may be damaged. Choose a WAV or an MP3, or record here.":
    "Esse arquivo não pode ser lido como áudio. Talvez esteja danificado. Escolha um WAV ou um MP3, ou grave aqui.",
  "That is not a web address.": "Isso não é um endereço da web.",
  "That is too long for this page. Use under ten minutes.":
    "É longo demais para esta página. Use menos de dez minutos.",
  "That is too long or too large. Use a shorter one.": "É longo ou grande demais. Use algo mais curto.",
  "That is too much to read at once. Give it in smaller parts.":
    "É demais para ler de uma vez. Divida em partes menores.",
  "That text cannot be spoken. Use English words.": "Esse texto não pode ser falado. Use palavras em inglês.",
  "That voice cannot be used. Choose another in Settings.":
    "Essa voz não pode ser usada. Escolha outra nas configurações.",
  "That was made with a newer version of the codec. Ask the sender for the address of their page.":
    "Isso foi feito com uma versão mais nova do codec. Peça ao remetente o endereço da página dele.",
  "That was made with another version of the codec. Ask the sender for the address of their page.":
    "Isso foi feito com outra versão do codec. Peça ao remetente o endereço da página dele.",
  "The address leaves too little room in the packets. Use a shorter one, or send without links.":
    "O endereço deixa pouco espaço nos pacotes. Use um mais curto ou envie sem links.",
  "The API key was refused. Enter it again.": "A chave de API foi recusada. Digite-a de novo.",
  "The beginning is missing.": "Falta o começo.",
  "The browser did not give the clipboard. Paste into the box instead.":
    "O navegador não deu acesso à área de transferência. Cole na caixa.",
  "The browser lets this page keep nothing. Save any message that you need before you leave.":
    "O navegador não deixa esta página guardar nada. Salve as mensagens de que precisa antes de sair.",
  "The browser refused to share it. Use the button beside Share.":
    "O navegador recusou o compartilhamento. Use o botão ao lado.",
  "The browser would not copy it for you. Select all of it, and copy it yourself.":
    "O navegador não copiou. Selecione tudo e copie você mesmo.",
  "The clipboard holds no text. Copy a packet first: it is a line that starts with %.":
    "Não há texto na área de transferência. Copie antes um pacote: é uma linha que começa com %.",
  "The codec failed in this browser. Update the browser, or use another. ({detail})":
    "O codec falhou neste navegador. Atualize-o ou use outro. ({detail})",
  "The codec reports a problem.": "O codec informou um problema.",
  "The download has stopped. It will go on from there when the network is back.":
    "O download parou. Ele continuará de onde estava quando a rede voltar.",
  "The end is missing, from packet {first}.": "Falta o final, a partir do pacote {first}.",
  "The end is missing.": "Falta o final.",
  "The file has {size} bytes, and the service takes at most {most}. Use a smaller one.":
    "O arquivo tem {size} bytes e o serviço aceita no máximo {most}. Use um menor.",
  "The message is complete.": "A mensagem está completa.",
  "The message is not complete yet.": "A mensagem ainda não está completa.",
  "The microphone cannot be opened. Close the program that is using it.":
    "Não foi possível abrir o microfone. Feche o programa que o está usando.",
  "The microphone cannot be opened: {error}": "Não foi possível abrir o microfone: {error}",
  "The microphone is blocked. Allow it in the browser's settings for this site.":
    "O microfone está bloqueado. Permita o uso nas configurações do navegador para este site.",
  "The microphone was lost, so the recording stopped early. Listen to its end.":
    "O microfone foi desconectado e a gravação parou antes da hora. Ouça o final.",
  "The page was closed while recording. This is what had been said by then.":
    "A página foi fechada durante a gravação. Isto é o que foi dito até então.",
  "The phonemes that were sent, in IPA": "Os fonemas enviados, em AFI",
  "The recording is cut short. Listen to its end.": "A gravação está cortada. Ouça o final.",
  "The recording stopped at the limit of two minutes. Record the rest as another message.":
    "A gravação parou no limite de dois minutos. Grave o restante em outra mensagem.",
  "The service answered with status {status}.": "O serviço respondeu com o status {status}.",
  "The service at {address} did not answer. Check that it is running.":
    "O serviço em {address} não respondeu. Verifique se está em execução.",
  "The service is busy. Try again in a moment.": "O serviço está ocupado. Tente de novo em instantes.",
  "The speech from {start} to {end} s is missing.": "Falta a fala de {start} a {end} s.",
  "The web address of this page, for sending packets as links":
    "O endereço desta página, para enviar pacotes como links",
  "There is no microphone. Connect one.": "Não há microfone. Conecte um.",
  "There is no packet in that. A packet is a line that starts with %: copy the whole line.":
    "Não há nenhum pacote aí. Um pacote é uma linha que começa com %: copie a linha inteira.",
  "There is no room for the words in writing, so only the speech is sent.":
    "Não há espaço para o texto, então só a voz é enviada.",
  "There is not enough memory. Close other apps.": "Não há memória suficiente. Feche outros apps.",
  "These packets cannot be played alone. Paste more of the message.":
    "Estes pacotes não podem ser ouvidos sozinhos. Cole mais partes da mensagem.",
  "This browser cannot edit that recording. Type the words instead.":
    "Este navegador não consegue editar essa gravação. Digite as palavras.",
  "This browser cannot read {format} recordings. Convert it to WAV, MP3 or AAC, or record it here.":
    "Este navegador não lê gravações {format}. Converta para WAV, MP3 ou AAC, ou grave aqui.",
  "This device had no room to keep the recording. Make it again.":
    "Não havia espaço no aparelho para a gravação. Grave de novo.",
  "This device has no room for the download. Free {size} MB.":
    "Não há espaço neste aparelho para o download. Libere {size} MB.",
  "This does not fit the packets. Send it another way, or with fewer words or a shorter name.":
    "Isto não cabe nos pacotes. Envie por outro meio, ou com menos palavras ou um nome mais curto.",
  "This file plays messages on this device, and uses no network.":
    "Este arquivo reproduz mensagens neste aparelho e não usa a rede.",
  "This is not kept: the device's storage is full or forbidden. Save it, or delete other messages.":
    "Isto não ficou guardado: o armazenamento do aparelho está cheio ou bloqueado. Salve em um arquivo ou exclua outras mensagens.",
  "This key is sent with each request. The page forgets it when you leave.":
    "Esta chave é enviada a cada solicitação. A página a esquece quando você sai.",
  "This needs the rest of the download. Go online, and it will go on.":
    "Isto precisa do restante do download. Conecte-se e ele continuará.",
  "This page can only play messages.": "Esta página só reproduz mensagens.",
  "This service has no decoder. Set its VOCODER_DECODER_URL to the address of one.":
    "Este serviço não tem decodificador. Informe o endereço de um em VOCODER_DECODER_URL.",
  "This service has no encoder. Set its VOCODER_ENCODER_URL to the address of one.":
    "Este serviço não tem codificador. Informe o endereço de um em VOCODER_ENCODER_URL.",
  "This service needs an API key.": "Este serviço exige uma chave de API.",
  "Those packets belong to {count} message.|Those packets belong to {count} messages.":
    "Esses pacotes são de {count} mensagem.|Esses pacotes são de {count} mensagens.",
  "To work offline, this page must come over HTTPS, outside a private window.":
    "Para funcionar offline, esta página deve ser aberta por HTTPS, fora de uma janela anônima.",
  Total: "Total",
  "Transfer vectors": "Vetores de transferência",
  "Try again": "Tentar de novo",
  "Type the words": "Digitar as palavras",
  Undo: "Desfazer",
  "Undo the new passage": "Desfazer o novo trecho",
  "Use key": "Usar a chave",
  "Use these words": "Usar estas palavras",
  "vocoder: speech that fits a text message": "vocoder: voz que cabe em uma mensagem de texto",
  Voice: "Voz",
  "When packets come to you, copy them and press Paste.": "Quando receber pacotes, copie-os e toque em “Colar”.",
  "Where is it going?": "Por onde vai?",
  "Where the bits went": "Em que os bits foram usados",
  You: "Você",
  "You have that already.": "Você já tem isso.",
  "You, as {name}": "Você, como {name}",
  "Your messages are kept on this device.": "Suas mensagens ficam guardadas neste aparelho.",
  "Your name or call sign, which is sent with each message": "Seu nome ou indicativo, enviado com cada mensagem",
  "Zoom in": "Aproximar",
  "Zoom out": "Afastar",
  "{bitrate} bit/s": "{bitrate} bit/s",
  "{count} byte|{count} bytes": "{count} byte|{count} bytes",
  "{count} passage may be misheard.|{count} passages may be misheard.":
    "{count} trecho pode ter sido mal entendido.|{count} trechos podem ter sido mal entendidos.",
  "{gone} of {count} packet sent|{gone} of {count} packets sent":
    "Enviado: {gone} de {count} pacote|Enviados: {gone} de {count} pacotes",
  "{name} cannot be read. Choose a file, not a folder, that has not moved or changed.":
    "Não foi possível ler {name}. Escolha um arquivo, não uma pasta, que não tenha sido movido nem alterado.",
  "{name} is neither a recording nor packets.": "{name} não é uma gravação nem contém pacotes.",
  "{name} is over {most} MB. Use a smaller file.": "{name} tem mais de {most} MB. Use um arquivo menor.",
  "{seconds} s": "{seconds} s",
  "{time}, in about {count} or {more} packets": "{time}, em cerca de {count} ou {more} pacotes",
  "{time}, in one packet": "{time}, em um pacote",
  "{time}, stops in {left} s": "{time}, para em {left} s",
};
