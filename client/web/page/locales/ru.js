// Russian. A language model made this translation.

export default {
  "A language model translated this page. It may have mistakes.":
    "Эту страницу перевела языковая модель (ИИ). Возможны ошибки.",
  "A new version is ready. It starts once this page is closed in every tab.":
    "Новая версия готова. Она запустится, когда вы закроете эту страницу во всех вкладках.",
  "A packet is cut short, and was left out. Copy the whole of it, or ask for it to be sent again.":
    "Один пакет обрезан и пропущен. Скопируйте его целиком или попросите отправить заново.",
  "A packet is damaged, and was left out. Copy it again, or ask for it to be sent again.":
    "Один пакет повреждён и пропущен. Скопируйте его ещё раз или попросите отправить заново.",
  "A recogniser wrote this. (?) marks a doubt.": "Текст получен распознаванием речи. (?) отмечает сомнительное место.",
  "Add repair packets": "Добавить запасные пакеты",
  "Add your name": "Указать своё имя",
  "All that you said. It guides the voice, and goes with it in writing.":
    "Всё, что вы сказали. Текст помогает закодировать голос и отправляется вместе с ним.",
  "Any one of these {all} packets is enough.|Any {count} of these {all} packets are enough.":
    "Достаточно любого {count} пакета из {all}.|Достаточно любых {count} пакетов из {all}.|Достаточно любых {count} пакетов из {all}.",
  "API reference": "Справочник API",
  "APRS message": "Сообщение APRS",
  "As files, for a modem or a program": "Файлами, для модема или программы",
  "As text, to paste": "Текстом, чтобы вставить",
  "bit/s": "бит/с",
  Bits: "Биты",
  "Browsers give the microphone only to pages on HTTPS or localhost. Open this page there.":
    "Браузеры дают доступ к микрофону только страницам на HTTPS или localhost. Откройте страницу по такому адресу.",
  Cancel: "Отмена",
  "Cancelled.": "Отменено.",
  Caption: "Текст",
  Check: "Проверить",
  Close: "Закрыть",
  Confidence: "Уверенность",
  "Copied. Paste it where it is going.": "Скопировано. Вставьте туда, откуда отправляете.",
  Copy: "Копировать",
  "Copy all": "Копировать все",
  "Copy this": "Скопируйте это",
  "Copy: {title}": "Копировать: {title}",
  Decoded: "После декодирования",
  Delete: "Удалить",
  "Delete for good": "Удалить навсегда",
  Details: "Подробности",
  Discard: "Сбросить",
  Dismiss: "Скрыть",
  Done: "Готово",
  "Downloading: {done} of {total} MB. Stay online.": "Загрузка: {done} из {total} МБ. Не отключайтесь от сети.",
  Durations: "Длительности",
  "E-mail, or any app with no limit": "Почта или приложение без лимита",
  "Encoding… {percent}%": "Кодирование… {percent} %",
  "English text, with any numbers, times and call signs": "Текст на английском, можно с числами, временем и позывными",
  "Enter the API key.": "Введите ключ API.",
  Fast: "Быстро",
  Field: "Поле",
  Framing: "Разметка",
  "Frequency is on the left. The blue line is the pitch that was sent, with its scale on the right. Press a spectrogram to play it from there. A yellow frame marks a doubt: press it to hear just that.":
    "Слева указана частота. Синяя линия показывает переданную высоту тона, её шкала справа. Нажмите на спектрограмму, чтобы слушать с этого места. Жёлтая рамка отмечает сомнительное место: нажмите на неё, чтобы услышать только его.",
  "Garmin inReach message": "Сообщение Garmin inReach",
  "Get speaking too ({size} MB)": "Загрузить и запись ({size} МБ)",
  "Headers and checks": "Заголовки и контрольные суммы",
  "Hear what you said": "Слушать оригинал",
  "How much of the packet is used": "Насколько заполнен пакет",
  Install: "Установить",
  "Install this first": "Сначала установите",
  "Its VOCODER_ORIGINS must list {origin}.": "В его VOCODER_ORIGINS должен быть указан {origin}.",
  Length: "Длительность",
  "Listening works offline, but speaking does not yet.": "Прослушивание работает без сети, а запись пока нет.",
  Loudness: "Громкость",
  "Making the packets…": "Создание пакетов…",
  "MeshCore app, in a chat": "Приложение MeshCore, чат",
  "MeshCore data, not for its app": "Данные MeshCore, не для приложения",
  "Meshtastic app, in a chat": "Приложение Meshtastic, чат",
  "Meshtastic data, not for its app": "Данные Meshtastic, не для приложения",
  "Message deleted.|{count} messages deleted.":
    "Удалено {count} сообщение.|Удалено {count} сообщения.|Удалено {count} сообщений.",
  Messages: "Сообщения",
  Model: "Модель",
  "More for this message": "Действия с этим сообщением",
  "Much of it may be misheard. Listen before you send it.":
    "Многое могло быть распознано неверно. Прослушайте перед отправкой.",
  "Name, serial and doubts": "Имя, номер и сомнительные места",
  "Next passage": "Следующий фрагмент",
  "No message has those words.": "Сообщений с такими словами нет.",
  "No speech was heard, so only silence would arrive. Check the microphone, and speak nearer.":
    "Речи не было слышно, поэтому дошла бы только тишина. Проверьте микрофон и говорите ближе к нему.",
  "No speech was heard, so the passage is as it was.": "Речи не было слышно, поэтому фрагмент остался прежним.",
  None: "Нет",
  Normal: "Обычно",
  "Nothing was recorded. Hold the button while you speak.": "Ничего не записалось. Удерживайте кнопку, пока говорите.",
  "Nothing works offline yet.": "Без сети пока ничего не работает.",
  "One packet holds {seconds} s of speech.": "Один пакет вмещает {seconds} с речи.",
  "Open a recording or packets": "Открыть запись или пакеты",
  "Open the new icon while online, and wait until it works offline.":
    "Откройте новый значок, пока есть сеть, и дождитесь готовности к работе без сети.",
  "Open the other links, or paste the rest when it comes.":
    "Откройте остальные ссылки или вставьте остальное, когда оно придёт.",
  Original: "Оригинал",
  "Packet {first} is missing.": "Не хватает пакета {first}.",
  "Packet {number} of {count}": "Пакет {number} из {count}",
  Packets: "Пакеты",
  "Packets {first} to {last} are missing.": "Не хватает пакетов с {first} по {last}.",
  "Part of it is damaged, or mixed with another message. Ask for it to be sent again.":
    "Часть повреждена или смешалась с другим сообщением. Попросите отправить заново.",
  "Passage {number} of {count}, at {seconds} s": "Фрагмент {number} из {count}, на {seconds} с",
  Paste: "Вставить",
  "Paste or type packets here. They start with %": "Вставьте или введите пакеты. Они начинаются с %",
  "Paste the rest when it comes.": "Вставьте остальное, когда оно придёт.",
  Pause: "Пауза",
  Phonemes: "Фонемы",
  Pitch: "Высота тона",
  Play: "Слушать",
  "Play this passage": "Слушать этот фрагмент",
  Position: "Позиция",
  "Press Record and speak. Your voice becomes a few short lines of text, called packets, that any radio or messaging app can carry.":
    "Нажмите «Записать» и говорите. Ваш голос превратится в несколько коротких строк текста — пакетов, которые передаст любая рация или мессенджер.",
  "Previous passage": "Предыдущий фрагмент",
  Quality: "Качество",
  Rate: "Битрейт",
  "Reading…": "Чтение…",
  "Ready to send.": "Готово к отправке.",
  "Ready to send: {count} packet|Ready to send: {count} packets":
    "Готово к отправке: {count} пакет|Готово к отправке: {count} пакета|Готово к отправке: {count} пакетов",
  Received: "Получено",
  Record: "Записать",
  "Recordings and packets are sent to the service, which does not store them.":
    "Записи и пакеты отправляются сервису, который их не хранит.",
  "Recording…": "Идёт запись…",
  "Repair packet {number}": "Запасной пакет {number}",
  "Repair packets were added to the list. They make up for packets that are lost on the way.":
    "В список добавлены запасные пакеты. Они восполнят те, что потеряются в пути.",
  Reply: "Ответить",
  "Safari deletes this tab's downloads and messages after a week unused. The icon starts empty, and keeps its own.":
    "Safari удаляет загрузки и сообщения этой вкладки после недели без использования. Значок начинает с нуля и хранит свои данные.",
  Save: "Сохранить",
  "Save a player that needs no site": "Сохранить проигрыватель, которому не нужен сайт",
  "Save as a file": "Сохранить в файл",
  "Save the packets": "Сохранить пакеты",
  "Save the recording": "Сохранить запись",
  "Save the sound": "Сохранить звук",
  "Save: {title}": "Сохранить: {title}",
  "Say a text": "Озвучить текст",
  "Say it": "Озвучить",
  "Say it again": "Сказать заново",
  "Say that passage again, and then press Stop.": "Повторите этот фрагмент и нажмите «Стоп».",
  Search: "Поиск",
  "Search names and words": "Поиск имён и слов",
  "Send as links, to someone who does not have this page": "Отправить ссылками тому, у кого нет этой страницы",
  "Send it another way": "Отправить другим способом",
  "Sent: {title}": "Отправлено: {title}",
  Settings: "Настройки",
  Share: "Доля",
  "Share: {title}": "Поделиться: {title}",
  Size: "Размер",
  Slow: "Медленно",
  "Some of the words and the sound disagree. Listen before you send it.":
    "Некоторые слова не совпадают со звуком. Прослушайте перед отправкой.",
  "Something went wrong: {error}": "Что-то пошло не так: {error}",
  "Speaking and listening work offline.": "Запись и прослушивание работают без сети.",
  "Speaking…": "Озвучивание…",
  "Spectrograms, phonemes and pitch": "Спектрограммы, фонемы и высота тона",
  "Speech is coded on this device, and nothing leaves it.":
    "Речь кодируется на этом устройстве, и ничто его не покидает.",
  "Speech that fits a text message": "Речь, которая помещается в СМС",
  Speed: "Скорость",
  "Spoken text": "Озвученный текст",
  Stop: "Стоп",
  "Tap Share, and then Add to Home Screen.": "Нажмите «Поделиться», затем «На экран „Домой“».",
  "Text message (SMS)": "Текстовое сообщение (СМС)",
  "That file cannot be read as sound. It may be damaged. Choose a WAV or an MP3, or record here.":
    "Этот файл не читается как звук. Возможно, он повреждён. Выберите WAV или MP3 либо запишите здесь.",
  "That is not a web address.": "Это не веб-адрес.",
  "That is too long for this page. Use under ten minutes.":
    "Это слишком длинно для этой страницы. Нужно меньше десяти минут.",
  "That is too long or too large. Use a shorter one.": "Это слишком длинно или велико. Возьмите что-нибудь покороче.",
  "That is too much to read at once. Give it in smaller parts.":
    "Слишком много за один раз. Разделите на части поменьше.",
  "That text cannot be spoken. Use English words.": "Этот текст нельзя озвучить. Используйте английские слова.",
  "That voice cannot be used. Choose another in Settings.":
    "Этот голос использовать нельзя. Выберите другой в настройках.",
  "That was made with a newer version of the codec. Ask the sender for the address of their page.":
    "Это создано более новой версией кодека. Попросите у отправителя адрес его страницы.",
  "That was made with another version of the codec. Ask the sender for the address of their page.":
    "Это создано другой версией кодека. Попросите у отправителя адрес его страницы.",
  "The address leaves too little room in the packets. Use a shorter one, or send without links.":
    "Из-за адреса в пакетах остаётся слишком мало места. Возьмите адрес короче или отправьте без ссылок.",
  "The API key was refused. Enter it again.": "Ключ API отклонён. Введите его ещё раз.",
  "The beginning is missing.": "Не хватает начала.",
  "The browser did not give the clipboard. Paste into the box instead.":
    "Браузер не дал доступ к буферу обмена. Вставьте текст в поле.",
  "The browser lets this page keep nothing. Save any message that you need before you leave.":
    "Браузер не позволяет этой странице ничего хранить. Сохраните нужные сообщения, прежде чем закрыть её.",
  "The browser refused to share it. Use the button beside Share.":
    "Браузер не дал поделиться. Нажмите соседнюю кнопку.",
  "The browser would not copy it for you. Select all of it, and copy it yourself.":
    "Браузер не дал скопировать. Выделите всё и скопируйте сами.",
  "The clipboard holds no text. Copy a packet first: it is a line that starts with %.":
    "В буфере обмена нет текста. Сначала скопируйте пакет: это строка, которая начинается с %.",
  "The codec failed in this browser. Update the browser, or use another. ({detail})":
    "Кодек не сработал в этом браузере. Обновите его или откройте другой. ({detail})",
  "The codec reports a problem.": "Кодек сообщает о проблеме.",
  "The download has stopped. It will go on from there when the network is back.":
    "Загрузка прервалась. Она продолжится с того же места, когда появится сеть.",
  "The end is missing, from packet {first}.": "Не хватает конца, начиная с пакета {first}.",
  "The end is missing.": "Не хватает конца.",
  "The file has {size} bytes, and the service takes at most {most}. Use a smaller one.":
    "Размер файла {size} Б, а сервис принимает не больше {most} Б. Выберите файл поменьше.",
  "The message is complete.": "Сообщение получено полностью.",
  "The message is not complete yet.": "Сообщение получено ещё не полностью.",
  "The microphone cannot be opened. Close the program that is using it.":
    "Не удалось включить микрофон. Закройте программу, которая его использует.",
  "The microphone cannot be opened: {error}": "Не удалось включить микрофон: {error}",
  "The microphone is blocked. Allow it in the browser's settings for this site.":
    "Микрофон заблокирован. Разрешите его в настройках браузера для этого сайта.",
  "The microphone was lost, so the recording stopped early. Listen to its end.":
    "Микрофон отключился, и запись оборвалась. Прослушайте её конец.",
  "The page was closed while recording. This is what had been said by then.":
    "Страница закрылась во время записи. Вот что было сказано до этого.",
  "The phonemes that were sent, in IPA": "Переданные фонемы в записи МФА",
  "The recording is cut short. Listen to its end.": "Запись обрывается. Прослушайте её конец.",
  "The recording stopped at the limit of two minutes. Record the rest as another message.":
    "Запись остановилась на пределе в две минуты. Остальное запишите отдельным сообщением.",
  "The service answered with status {status}.": "Сервис ответил кодом {status}.",
  "The service at {address} did not answer. Check that it is running.":
    "Сервис по адресу {address} не отвечает. Проверьте, запущен ли он.",
  "The service is busy. Try again in a moment.": "Сервис занят. Повторите чуть позже.",
  "The speech from {start} to {end} s is missing.": "Не хватает речи от {start} до {end} с.",
  "The web address of this page, for sending packets as links": "Адрес этой страницы, чтобы отправлять пакеты ссылками",
  "There is no microphone. Connect one.": "Микрофона нет. Подключите его.",
  "There is no packet in that. A packet is a line that starts with %: copy the whole line.":
    "Здесь нет пакета. Пакет — это строка, которая начинается с %: скопируйте её целиком.",
  "There is no room for the words in writing, so only the speech is sent.":
    "Для текста нет места, поэтому отправляется только речь.",
  "There is not enough memory. Close other apps.": "Не хватает памяти. Закройте другие приложения.",
  "These packets cannot be played alone. Paste more of the message.":
    "Одних этих пакетов для воспроизведения мало. Вставьте другие части сообщения.",
  "This browser cannot edit that recording. Type the words instead.":
    "Этот браузер не может изменить эту запись. Введите слова.",
  "This browser cannot read {format} recordings. Convert it to WAV, MP3 or AAC, or record it here.":
    "Этот браузер не читает записи {format}. Преобразуйте запись в WAV, MP3 или AAC либо запишите здесь.",
  "This device had no room to keep the recording. Make it again.":
    "На устройстве не хватило места для записи. Запишите ещё раз.",
  "This device has no room for the download. Free {size} MB.":
    "На устройстве нет места для загрузки. Освободите {size} МБ.",
  "This does not fit the packets. Send it another way, or with fewer words or a shorter name.":
    "Это не помещается в пакеты. Отправьте другим способом либо сократите текст или имя.",
  "This file plays messages on this device, and uses no network.":
    "Этот файл воспроизводит сообщения на этом устройстве и не использует сеть.",
  "This is not kept: the device's storage is full or forbidden. Save it, or delete other messages.":
    "Не сохранено: память устройства заполнена или недоступна. Сохраните это в файл или удалите другие сообщения.",
  "This key is sent with each request. The page forgets it when you leave.":
    "Ключ отправляется с каждым запросом. Когда вы уйдёте со страницы, она его забудет.",
  "This needs the rest of the download. Go online, and it will go on.":
    "Для этого нужно завершить загрузку. Подключитесь к сети, и она продолжится.",
  "This page can only play messages.": "Эта страница умеет только воспроизводить сообщения.",
  "This service has no decoder. Set its VOCODER_DECODER_URL to the address of one.":
    "У этого сервиса нет декодера. Укажите его адрес в VOCODER_DECODER_URL.",
  "This service has no encoder. Set its VOCODER_ENCODER_URL to the address of one.":
    "У этого сервиса нет кодировщика. Укажите его адрес в VOCODER_ENCODER_URL.",
  "This service needs an API key.": "Этому сервису нужен ключ API.",
  "Those packets belong to {count} message.|Those packets belong to {count} messages.":
    "Это пакеты из {count} сообщения.|Это пакеты из {count} сообщений.|Это пакеты из {count} сообщений.",
  "To work offline, this page must come over HTTPS, outside a private window.":
    "Для работы без сети страницу нужно открыть по HTTPS и не в приватном окне.",
  Total: "Всего",
  "Transfer vectors": "Векторы переноса",
  "Try again": "Повторить",
  "Type the words": "Ввести слова",
  Undo: "Вернуть",
  "Undo the new passage": "Отменить новый фрагмент",
  "Use key": "Применить ключ",
  "Use these words": "Использовать эти слова",
  "vocoder: speech that fits a text message": "vocoder: речь, которая помещается в СМС",
  Voice: "Голос",
  "When packets come to you, copy them and press Paste.": "Получив пакеты, скопируйте их и нажмите «Вставить».",
  "Where is it going?": "Как отправить?",
  "Where the bits went": "На что ушли биты",
  You: "Вы",
  "You have that already.": "Это у вас уже есть.",
  "You, as {name}": "Вы, как {name}",
  "Your messages are kept on this device.": "Ваши сообщения хранятся на этом устройстве.",
  "Your name or call sign, which is sent with each message": "Ваше имя или позывной: отправляется с каждым сообщением",
  "Zoom in": "Увеличить",
  "Zoom out": "Уменьшить",
  "{bitrate} bit/s": "{bitrate} бит/с",
  "{count} byte|{count} bytes": "{count} байт|{count} байта|{count} байт",
  "{count} passage may be misheard.|{count} passages may be misheard.":
    "{count} фрагмент мог быть распознан неверно.|{count} фрагмента могли быть распознаны неверно.|{count} фрагментов могли быть распознаны неверно.",
  "{gone} of {count} packet sent|{gone} of {count} packets sent":
    "Отправлено {gone} из {count} пакета|Отправлено {gone} из {count} пакетов|Отправлено {gone} из {count} пакетов",
  "{name} cannot be read. Choose a file, not a folder, that has not moved or changed.":
    "Не удалось прочитать {name}. Выберите файл (не папку), который не был перемещён или изменён.",
  "{name} is neither a recording nor packets.": "В файле {name} нет ни записи, ни пакетов.",
  "{name} is over {most} MB. Use a smaller file.": "Файл {name} больше {most} МБ. Выберите файл поменьше.",
  "{seconds} s": "{seconds} с",
  "{time}, in about {count} or {more} packets": "{time}, пакетов: примерно {count} или {more}",
  "{time}, in one packet": "{time}, в одном пакете",
  "{time}, stops in {left} s": "{time}, остановка через {left} с",
};
