apiVersion: 1
datasources:
  - name: Railbench
    uid: railbench-prometheus # the dashboards name it
    type: prometheus
    access: proxy
    url: http://127.0.0.1:9090
    editable: false
    jsonData:
      timeInterval: 1s # the scrape interval
